"""``python -m kmenta`` is the ``kmenta`` command."""

from kmenta.cli import main

if __name__ == "__main__":
    main()
