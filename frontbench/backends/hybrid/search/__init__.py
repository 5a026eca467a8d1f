"""Decoding graphs, and the three decoders that search them."""
