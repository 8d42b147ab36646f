"""What ``kmenta derive`` offers. Each module here lists its own ``TOPICS``."""
