"""Monte Carlo designs."""
