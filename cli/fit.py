"""``kmenta fit``."""


def command() -> None:
    """Not written yet."""
    raise NotImplementedError
