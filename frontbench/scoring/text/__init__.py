"""Bringing a reference and a hypothesis to the tokens that are compared."""
