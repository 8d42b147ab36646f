"""``kmenta verify``."""


def command() -> None:
    """Not written yet."""
    raise NotImplementedError
