"""Stage 1: making a prepared corpus of a user's data, a known corpus or synthetic speech."""
