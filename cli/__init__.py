"""The ``kmenta`` command: arguments in, text out."""

from kmenta.cli.application import main

__all__ = ["main"]
