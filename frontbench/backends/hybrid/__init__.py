"""The recogniser: lexicon and language model, graphs, acoustic models and search."""
