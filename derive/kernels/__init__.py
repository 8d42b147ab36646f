"""What is generated: each module here becomes its namesake in ``numeric/generated/``."""
