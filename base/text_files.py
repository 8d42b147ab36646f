"""Reading users' files. This is the one place where bytes become text."""

import codecs
import os
import re
import sys
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from kmenta.errors import InputError, suggestion
from kmenta.output import printable

FilePath = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "mac_roman"]
_SAMPLE_BYTES = 1 << 16

_TOML_TOKEN = re.compile(
    r"""\#[^\n]* | '''.*?'{3,5} | '[^'\n]*'
    | (?P<escaping> \"\"\"(?:\\.|[^\\])*?"{3,5} | "(?:\\.|[^"\\\n])*" )""",
    re.DOTALL | re.VERBOSE,
)
_MEANT_ESCAPE = re.compile(r'\\(?:["\\]|[ \t]*\n|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|r(?=\\n)|[nt])')
_LATEX_LIKE_AN_ESCAPE = re.compile(
    r"\\(?:nu|ne[qg]?|nabla|not(?:in|ag)?|nonumber|n[lg]eq|tau|theta|times|text[a-z]*|tilde|to"
    r"|top|tfrac|tanh?|tag|triangleq?)(?![A-Za-z])"
)


def file_name(path: FilePath) -> str:
    """What messages call ``path``."""
    return "standard input" if path == "-" else printable(os.fspath(path))


def read_bytes(path: FilePath, *, limit_bytes: int) -> bytes:
    """The content of a file, or of standard input for ``"-"``."""
    name = file_name(path)
    try:
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("Nothing is piped to standard input. Pipe a file in, or name it.")
            data = sys.stdin.buffer.read(limit_bytes + 1)
        else:
            with Path(path).expanduser().open("rb") as file:
                require_size(name, os.fstat(file.fileno()).st_size, limit_bytes)
                data = file.read(limit_bytes + 1)  # a pipe or a device states no size
    except FileNotFoundError:
        raise InputError(f"There is no file {name}. {_nearest_file(Path(path))}") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {name}: {reason}. Check the name and its rights.") from None
    require_size(name, len(data), limit_bytes)
    return data


def require_size(name: str, size: int, limit_bytes: int) -> None:
    """Refuse what is larger than the limit."""
    if size > limit_bytes:
        unit, label = (1 << 20, "MB") if limit_bytes >= 1 << 20 else (1 << 10, "kB")
        raise InputError(
            f"{name} is larger than the limit of {limit_bytes / unit:g} {label}. "
            "Check that it is the right file, and split it or leave out what is not needed."
        )


def _nearest_file(path: Path) -> str:
    try:
        names = sorted(each.name for each in path.parent.iterdir() if each.is_file())
    except OSError:
        return f"There is no folder {printable(path.parent)} either. Check the path."
    guess, found, _ = suggestion(path.name, map(printable, names)).partition("? ")
    return guess + "?" if found and guess.startswith("Did") else "Check the name and the folder."


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text of ``data`` with plain line ends, and its code page if that had to be guessed."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:_SAMPLE_BYTES])
    guessed = None
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f"There is no encoding '{printable(encoding)}'. Try utf-8, cp1252, cp1250 or utf-16."
        ) from None
    except UnicodeError as error:
        at = getattr(error, "start", 0)
        if known or (b"\0" not in data and _mostly_utf8(data)):
            line = data.count(b"\n", 0, at) + 1
            raise InputError(
                f"{name}, line {line}: this is not valid {known or 'utf-8'}; the file is damaged, "
                "or in another encoding. Save it again as UTF-8."
            ) from None
        guessed = _code_page(data, at)
        text = data.decode(guessed, "replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z
    start = text[:_SAMPLE_BYTES]
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", start)) > len(start) / 25:
        raise InputError(f"{name} is not a text file. Save it as plain text, in UTF-8.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, guessed


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 4 or min(even, odd) > len(start) / 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _mostly_utf8(data: bytes) -> bool:
    text = data[: 16 * _SAMPLE_BYTES].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 2 * broken > 0


def _code_page(data: bytes, first: int) -> str:
    """The likeliest code page. A few accents cannot settle it, so Western European wins ties."""
    from charset_normalizer import from_bytes

    around = data[max(first - 1000, 0) : first + _SAMPLE_BYTES].split(b"\n")
    sample = b"\n".join(line for line in around if not line.isascii())
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample) or not matches:
        polish = re.search(rb"[A-Za-z][\xb3\xb9\xbf\x9f][a-z]", sample)  # ł ą ż ź, not ³ ¹ ¿ Ÿ
        return "cp1250" if polish else "cp1252"
    return matches[0].encoding


def read_text(path: FilePath, *, limit_bytes: int, encoding: str | None = None) -> str:
    """The text of a file in any common encoding, with plain line ends."""
    return decode(read_bytes(path, limit_bytes=limit_bytes), file_name(path), encoding)[0]


def read_toml(path: FilePath, *, limit_bytes: int) -> dict[str, Any]:
    """The content of a TOML file, refusing one whose double quotes would eat a LaTeX command."""
    return parse_toml(read_text(path, limit_bytes=limit_bytes), file_name(path))


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """``read_toml`` for text that is at hand; messages call it ``name``."""
    _refuse_eaten_backslashes(text, name)
    try:
        return tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
    found = re.search(r" \(at line (\d+), column (\d+)\)", cause)
    if found is None:
        raise InputError(f"{name} is not valid TOML: {cause}. Check its quotes and brackets.")
    line = text.split("\n")[int(found[1]) - 1]
    raise InputError(
        f"{name}, line {found[1]}, column {found[2]}: this is not valid TOML "
        f"({cause[: found.start()]}).\n    {printable(line)[:200]}\n{_toml_remedy(line)}"
    )


def _toml_remedy(line: str) -> str:
    if re.search("[‘’“”„]", line):
        return "A word processor has curled the quotes. Type straight ones: 'like this'."
    if re.search("[\u00a0\u2000-\u200b\u202f\u2212]", line):
        return "The line holds a pasted space or minus sign outside quotes. Type it again."
    if line.count("'") > 2 and "[" not in line:
        return "A prime ends a text in single quotes. Use three on each side: '''f'(x) = 1'''."
    return "Write key = 'text', key = 1.5 or key = ['a', 'b'], and each key once in its table."


def _refuse_eaten_backslashes(text: str, name: str) -> None:
    for token in _TOML_TOKEN.finditer(text):
        for escape in re.finditer(r"\\(?:[A-Za-z]+|.)", token["escaping"] or "", re.DOTALL):
            at = token.start() + escape.start()
            if _LATEX_LIKE_AN_ESCAPE.match(text, at) or not _MEANT_ESCAPE.match(text, at):
                line = text.count("\n", 0, at) + 1
                raise InputError(
                    f"{name}, line {line}: between double quotes, TOML takes the backslash of "
                    f"{printable(escape[0])} for an escape, and the LaTeX is lost. "
                    f"Put the text in single quotes: '... {printable(escape[0])} ...'."
                )


def require_known_keys(table: Mapping[str, Any], known: Iterable[str], place: str) -> None:
    """Refuse a misspelt key, which would otherwise be ignored."""
    names = list(known)
    for key in table:
        if key not in names:
            raise InputError(
                f"{place}: there is no key '{printable(key)}'. {suggestion(str(key), names)}"
            )
