"""Splits text as TeX does, into commands and characters, and drops what only shapes the page."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kmenta.proofs.reading import limits, pasted
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.vocabulary import commands


class Piece(NamedTuple):
    """``spaced`` says that space comes before it; ``side`` is "left" or "right" after those."""

    text: str
    start: int
    end: int
    spaced: bool = False
    side: str = ""


_PIECE = re.compile(
    r"""\\(?:begin|end)\s*\{[A-Za-z]+\*?\} | \\\\\*?(?:\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?
    | \\(?:operatorname|tag|hspace)\*? (?![A-Za-z]) | \\[A-Za-z]+ | \\. | \{,\}
    | <= | >= | (?<=\s)!= | := | == | -> | \*\* | \.\.\. | .""",
    re.VERBOSE | re.DOTALL,
)
_SPACES = commands(", ; : > thinspace medspace thickspace enspace space") | {"~", "\\ ", "\\\n"}
_INVISIBLE = commands(
    "! displaystyle textstyle scriptstyle limits nolimits nonumber notag allowbreak hfill relax"
    " mathstrut strut qedhere xspace boxed ensuremath mathop mathrel mathbin lefteqn smash"
    " cancel shoveleft shoveright hline ( ) [ ]"
) | {"$"}
_WITH_INVISIBLE_ARGUMENT = commands(
    "label tag color textcolor phantom vphantom hphantom hspace vspace intertext shortintertext"
    " overset underset stackrel begin{alignat} begin{alignedat}"
)
_LAYOUT = re.compile(
    r"\\(begin|end)\{(align(ed)?(at)?|flalign|split|gather(ed)?|multlined?|equation|eqnarray)\}"
)
_SIZE = re.compile(r"\\(?:m?(left|right)|middle|[bB]igg?([lrm]?))")
_BRACKETS = {
    r"\lvert": ("|", "left"),
    r"\rvert": ("|", "right"),
    r"\lVert": (r"\|", "left"),
    r"\rVert": (r"\|", "right"),
    r"\vert": ("|", ""),
    r"\mid": ("|", ""),
    r"\Vert": (r"\|", ""),
    r"\lbrace": (r"\{", ""),
    r"\rbrace": (r"\}", ""),
    r"\lbrack": ("[", ""),
    r"\rbrack": ("]", ""),
    r"\lparen": ("(", ""),
    r"\rparen": (")", ""),
}
_OLD_FONTS = {r"\rm": r"\mathrm", r"\bf": r"\mathbf", r"\it": r"\mathit", r"\cal": r"\mathcal"}


def split(text: str) -> list[Piece]:
    """The pieces of ``text`` that bear on its meaning, with their places."""
    if len(text) > limits.FORMULA_CHARACTERS:
        cause = f"A formula may have {limits.FORMULA_CHARACTERS:,} characters. Define its parts."
        raise Unreadable(cause, limits.FORMULA_CHARACTERS)
    pieces = list(_in_latex(text))
    _require_balanced_braces(pieces)
    return _without_null_brackets(list(_visible(pieces)))


def argument_end(pieces: Sequence[Piece], start: int) -> int:
    """The index after the braced group, or the single piece, that is at ``start``."""
    depth = 0
    for index in range(start, len(pieces)):
        depth += {"{": 1, "}": -1}.get(pieces[index].text, 0)
        if depth <= 0:
            return index + 1 if depth == 0 else index
    return len(pieces)


def joined(pieces: Sequence[Piece]) -> str:
    """``pieces`` as LaTeX in one spelling, with a space only where a command needs it."""
    return latex_run([piece.text for piece in pieces])


def latex_run(texts: Sequence[str]) -> str:
    run = ""
    for text in texts:
        run += " " + text if text[:1].isalpha() and re.search(r"\\[A-Za-z]+$", run[-20:]) else text
    return run


def _in_latex(text: str) -> Iterator[Piece]:
    position = 0
    while match := _PIECE.match(text, position):
        latex, position = match[0], match.end()
        if latex.isascii() and text[position : position + 1].isascii():
            yield Piece(latex if len(latex) < 2 else _one_spelling(latex), match.start(), position)
            continue
        if sign := pasted.script_sign(latex[0]):
            while position < len(text) and pasted.script_sign(text[position]) == sign:
                position += 1
            run = " ".join(map(pasted.as_latex, text[match.start() : position]))
            parts = [sign, "{", *run.split(), "}"]
        elif latex.isascii() or len(latex) > 1:
            parts = [_one_spelling(latex)]
        else:
            parts = _PIECE.findall(pasted.as_latex(latex))
        while parts and text[position : position + 1] in pasted.COMBINING:
            parts = [pasted.COMBINING[text[position]], "{", *parts, "}"]
            position += 1
        yield from (Piece(part, match.start(), position) for part in parts)


def _one_spelling(latex: str) -> str:
    if latex.startswith("\\\\") or latex in (r"\cr", r"\newline"):
        return "\\\\"
    return re.sub(r"[\s*]", "", latex) if len(latex) > 2 and latex[0] == "\\" else latex


def _require_balanced_braces(pieces: list[Piece]) -> None:
    opened = []
    for piece in pieces:
        if piece.text == "{":
            opened.append(piece)
            require_shallow(len(opened), piece.start)
        elif piece.text == "}":
            if not opened:
                raise Unreadable("This } closes nothing. Remove it, or add its {.", piece.start)
            opened.pop()
    if opened:
        raise Unreadable("This { is never closed. Add its }.", opened[-1].start)


def require_shallow(depth: int, position: int) -> None:
    if depth > limits.NESTING:
        cause = f"Nesting may be {limits.NESTING} deep. Define the inner parts by name."
        raise Unreadable(cause, position)


def _visible(pieces: list[Piece]) -> Iterator[Piece]:
    index, spaced, side = 0, False, ""
    while index < len(pieces):
        piece, index = pieces[index], index + 1
        text = piece.text
        following = pieces[index].text if index < len(pieces) else ""
        if text.isalnum() and not (spaced or side):
            yield piece
        elif text.isspace() or text in _SPACES:
            spaced = True
        elif text in _WITH_INVISIBLE_ARGUMENT:
            index = argument_end(pieces, index)
        elif size := _SIZE.fullmatch(text):
            side = size[1] or {"l": "left", "r": "right"}.get(size[2], "")
        elif text == "{" and following == "}" and not _takes_argument(pieces, index - 2):
            index += 1
        elif text == "{" and following in _OLD_FONTS:
            yield from (piece._replace(text=_OLD_FONTS[following], spaced=spaced), piece)
            index, spaced = index + 1, False
        elif text == r"\not" and following == "=":
            yield piece._replace(text="!=")
            index += 1
        elif text not in _INVISIBLE and not _LAYOUT.fullmatch(text):
            text, own_side = _BRACKETS.get(text, (text, ""))
            yield Piece(text, piece.start, piece.end, spaced, own_side or side)
            spaced, side = False, ""


def _takes_argument(pieces: list[Piece], index: int) -> bool:
    return index >= 0 and pieces[index].text in ("^", "_", r"\frac", r"\sqrt", "}")


def _without_null_brackets(pieces: list[Piece]) -> list[Piece]:
    """``\\left.`` and ``\\right.`` only carry a bracket over a line, except in two idioms."""
    opened, kept = [], set()
    for index, piece in enumerate(pieces):
        if piece.side == "left":
            opened.append(index)
        elif piece.side == "right" and opened:
            start = opened.pop()
            if (pieces[start].text, piece.text) == (".", "|") and pieces[index + 1 :]:
                kept |= {start} if pieces[index + 1].text in "_^" else set()
            elif pieces[start].text == r"\{" and pieces[index - 1].text == r"\end{array}":
                kept.add(index)
    return [p for i, p in enumerate(pieces) if not (p.side and p.text == ".") or i in kept]
