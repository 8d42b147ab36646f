"""Splits a display such as ``align`` into the statements that its rows make."""

import re
from dataclasses import dataclass, field

from kmenta.proofs.reading import pasted
from kmenta.proofs.reading.vocabulary import GAPS, RELATIONS

_TOKEN = re.compile(
    r"\\(?:begin|end)\s*\{[^{}]*\}|\\\\\*?(?:\[[^\[\]]{0,20}\])?|\\[A-Za-z]+|\\.|:=|\S"
)
_LABEL = re.compile(r"\\(label|tag)\*?\s*\{([^{}]*)\}|\\(nonumber|notag)\b")


@dataclass
class Row:
    """``start`` and ``end`` are places in the display. A row may have taken in those after it."""

    text: str
    start: int
    end: int
    labels: list[str] = field(default_factory=list)
    tag: str = ""


def statements(body: str, *, has_rows: bool) -> list[Row]:
    """A row that only goes on from the one before is joined to it, unless each has a label."""
    rows: list[Row] = []
    for row in _rows(body) if has_rows else [_row(body, 0, len(body))]:
        if not row.text.strip("& \n"):
            continue
        if not rows or not _continues(rows[-1].text, row.text):
            rows.append(row)
        elif row.labels and rows[-1].labels and _first(row.text) in RELATIONS:
            side = rows[-1].text[_relations(rows[-1].text)[-1].end() :].strip("&,. \n")
            row.text = f"{side} {row.text}"
            rows.append(row)
        else:
            last = rows[-1]
            last.text, last.end = f"{last.text} \\\\ {row.text}", row.end
            last.labels, last.tag = last.labels + row.labels, last.tag or row.tag
    return rows


def has_relation(text: str) -> bool:
    return any(pasted.as_latex(t[0]) in RELATIONS for t in _TOKEN.finditer(text))


def is_definition(text: str) -> bool:
    return [_sign(token) for token in _relations(text)][:1] == [":="]


def _sign(token: re.Match[str]) -> str | None:
    return RELATIONS.get(pasted.as_latex(token[0]))


def _outer(text: str) -> list[re.Match[str]]:
    """The tokens outside all braces and environments."""
    tokens, depth = [], 0
    for token in _TOKEN.finditer(text):
        depth += token[0] == "{" or token[0].startswith(r"\begin")
        tokens += [] if depth else [token]
        depth -= token[0] == "}" or token[0].startswith(r"\end")
    return tokens


def _relations(text: str) -> list[re.Match[str]]:
    return [token for token in _outer(text) if _sign(token)]


def _first(text: str) -> str:
    text = re.sub(r"\\(?:over|under)set\{(?:[^{}]|\{[^{}]*\})*\}\{([^{}]*)\}", r"\1", text)
    tokens = (pasted.as_latex(token[0]) for token in _TOKEN.finditer(text))
    return next((t for t in tokens if t not in (*GAPS, "{", "}", r"\,", r"\;", "\\ ")), "")


def _rows(body: str) -> list[Row]:
    breaks = [token for token in _outer(body) if token[0].startswith("\\\\")]
    starts = [0, *(token.end() for token in breaks)]
    ends = [*(token.start() for token in breaks), len(body)]
    return [_row(body, start, end) for start, end in zip(starts, ends, strict=True)]


def _row(body: str, start: int, end: int) -> Row:
    text = re.sub(r"\\(?:short)?intertext\{(?:[^{}]|\{[^{}]*\})*\}", "", body[start:end])
    marks = _LABEL.findall(text)
    labels = [name.strip() for command, name, _ in marks if command == "label"]
    tag = next((name.strip() for command, name, _ in marks if command == "tag"), "")
    return Row(" ".join(_LABEL.sub(" ", text).split()), start, end, labels, tag)


def _continues(earlier: str, text: str) -> bool:
    if _first(text) in RELATIONS or not _relations(text):
        return True
    if not has_relation(earlier) or earlier.rstrip("& ").endswith(("+", "-", "=", r"\times")):
        return True
    starts_with_sign = _first(text) in ("+", "-", r"\times", r"\cdot")
    return starts_with_sign and (text.startswith("&") or "&" not in text)
