"""Errors, their intervals and paired tests."""
