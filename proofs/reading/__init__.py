"""Reads LaTeX and claim files."""
