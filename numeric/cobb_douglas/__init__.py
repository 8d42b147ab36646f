"""Estimators of the Cobb-Douglas function."""
