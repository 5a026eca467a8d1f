"""Recognisers, behind the one base class that an experiment knows."""
