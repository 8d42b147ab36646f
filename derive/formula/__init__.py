"""What follows from a user's own function. ``kmenta.formula`` is the way in."""
