"""Prints derivations as NumPy and R."""
