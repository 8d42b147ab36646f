"""Derivations from a user's own function."""
