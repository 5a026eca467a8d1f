"""Enhancers, which turn audio into cleaner audio."""
