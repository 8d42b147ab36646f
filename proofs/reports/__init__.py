"""Writes verdicts out."""
