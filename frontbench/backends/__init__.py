"""Recognisers, behind the one seam that an experiment knows."""
