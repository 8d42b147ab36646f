"""Checks published algebra."""
