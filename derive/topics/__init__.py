"""What ``kmenta derive`` offers. Each module here lists its own ``TOPICS``."""

from kmenta.errors import InputError


def require_range(flag: str, value: int, least: int, most: int) -> None:
    """Refuse an order or a number of inputs that a topic does not offer."""
    if not least <= value <= most:
        raise InputError(f"--{flag} is {value}. For this topic, give it from {least} to {most}.")
