"""Language identification with i-vectors, as in section 4 of Ganapathy's paper."""
