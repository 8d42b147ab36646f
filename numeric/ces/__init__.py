"""Estimators of the CES function."""
