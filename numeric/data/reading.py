"""Reading a table from a file."""

import io
from collections.abc import Sequence
from typing import Any

from kmenta.text_files import FilePath, file_name, read_text


def read_table(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    missing: Sequence[str] = (),
) -> Any:
    """The table in a file, as a DataFrame."""
    import pandas as pd

    text = read_text(path, limit_bytes=1 << 30, encoding=encoding)
    frame = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    frame.attrs["source"] = file_name(path)
    return frame
