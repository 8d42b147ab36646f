"""Walks over pieces, and assembles the numbers, words and names among them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from kmenta.proofs.reading import limits, pasted
from kmenta.proofs.reading import vocabulary as words
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.names import Name, subscript_parts, word_stem
from kmenta.proofs.reading.pieces import Piece, argument_end, joined, latex_run, require_shallow

_NUMBER = re.compile(r"(?:\d{1,3}(?:(?:\{,\}|\\,)\d{3})+(?!\d)|\d+)(?:\.\d+)?|\.\d+", re.ASCII)
_POWER_OF_TEN = re.compile(r"[eE][-+−]?[0-9]+(?![\w.^])")
_WORD = re.compile(r"[A-Za-z]+")
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LABEL = re.compile(r"[A-Za-z0-9][A-Za-z0-9 .\-]*")
_NAME_STARTS = words.GREEK | words.UPRIGHT | {*words.ACCENTS, *words.FONTS, *pasted.TWINS}


@dataclass(frozen=True)
class Lexicon:
    """What must be known to split a text into names.

    ``words`` are names of several letters. ``commands`` are those that the claim uses anywhere.
    In ``plain`` text, as in a program, every word is one name and ``x^10`` needs no braces.
    """

    words: frozenset[str] = frozenset()
    commands: frozenset[str] = frozenset()
    delta_is_a_name: bool = False
    plain: bool = False

    def letter(self, text: str) -> str:
        usual, other = pasted.TWINS.get(text, (text, text))
        return other if other in self.commands and usual not in self.commands else usual


class Scanner:
    def __init__(self, source: str, pieces: list[Piece], lexicon: Lexicon, depth: int = 0) -> None:
        self.source, self.pieces, self.lexicon, self.depth = source, pieces, lexicon, depth
        self.index = 0
        require_shallow(depth, self.peek().start)

    def peek(self, ahead: int = 0) -> Piece:
        if self.index + ahead < len(self.pieces):
            return self.pieces[self.index + ahead]
        end = self.pieces[-1].end if self.pieces else 0
        return Piece("", end, end)

    def take(self) -> Piece:
        piece = self.peek()
        self.index += 1
        return piece

    def take_to(self, position: int) -> None:
        while self.peek().text and self.peek().start < position:
            self.index += 1

    @property
    def position(self) -> int:
        """Where the last piece that was taken ends."""
        return self.pieces[min(self.index, len(self.pieces)) - 1].end

    def within(self, pieces: list[Piece]) -> "Scanner":
        return Scanner(self.source, pieces, self.lexicon, self.depth + 1)

    def argument(self) -> list[Piece]:
        """What TeX takes for an argument, and the arguments of that if it is a command."""
        start, first = self.index, self.peek()
        if first.text in ("", "}", "^", "_", *words.RELATIONS, *words.CLOSERS, *words.GAPS):
            raise Unreadable("An argument is missing here.", first.start)
        if first.text == "{":
            self.index = argument_end(self.pieces, start)
            return self.pieces[start + 1 : self.index - 1]
        self.index += 1
        takes_one = first.text in words.UPRIGHT | {*words.ACCENTS, *words.FONTS, r"\sqrt"}
        self.depth += 1
        require_shallow(self.depth, first.start)
        for _ in range(2 if first.text in words.FRACTIONS else takes_one):
            self.argument()
        self.depth -= 1
        return self.pieces[start : self.index]

    def script(self) -> list[Piece]:
        """The argument of ^, _ or a root. TeX prints ``x^10`` as x¹0, which nobody means."""
        first = self.peek()
        number = _NUMBER.match(self.source, first.start) if first.text.isdigit() else None
        if number and len(number[0]) > 1:
            cause = f"Only the first digit of {number[0]} belongs here. Write {{{number[0]}}}."
            raise Unreadable(cause, first.start)
        if first.text in words.GREEK | {r"\infty"} or not first.text.startswith("\\"):
            word = self.word()
            if len(word) > 2 and (word in words.FUNCTIONS or "\\" + word in words.GREEK):
                raise Unreadable(
                    f"Only the first letter belongs here. Write {{\\{word}}}.", first.start
                )
        return self.argument()

    def number(self) -> str | None:
        """The number that starts here, as Python would write it."""
        first = self.peek()
        if not (first.text.isascii() and (first.text.isdigit() or first.text == ".")):
            return None
        match = _NUMBER.match(self.source, first.start)
        if match is None:  # pasted digits, which stand in the source as something else
            digits = ""
            while self.peek().text.isascii() and self.peek().text.isdigit():
                digits += self.take().text
            return digits or None
        own_end = self.pieces[-1].end
        text, end = self.source[first.start : min(match.end(), own_end)], match.end()
        if (power := _POWER_OF_TEN.match(self.source, end)) and power.end() <= own_end:
            if not (self.lexicon.plain or text == "1" or "." in text):
                cause = rf"Is this a power of ten? Write {text} \cdot 10^{{...}}, or put in spaces."
                raise Unreadable(cause, end)
            text, end = text + power[0].replace("−", "-"), power.end()
            if len(power[0]) > 6 or abs(int(power[0][1:].replace("−", "-"))) > limits.DIGITS:
                raise Unreadable(f"A number may have {limits.DIGITS:,} digits.", first.start)
        if len(text) > limits.DIGITS:
            raise Unreadable(f"A number may have {limits.DIGITS:,} digits.", first.start)
        self.take_to(end)
        return text.replace("{,}", "").replace("\\,", "")

    def word(self) -> str:
        """The whole run of letters that starts here; nothing in the middle of one."""
        start = self.peek().start
        before = self.pieces[self.index - 1] if 0 < self.index <= len(self.pieces) else None
        if before and before.end == start and before.text.isalpha() and before.text.isascii():
            return ""
        match = (_IDENTIFIER if self.lexicon.plain else _WORD).match(self.source, start)
        return match[0][: self.pieces[-1].end - start] if match and self.peek().text else ""

    def upright_text(self) -> tuple[str, int]:
        """The text in the ``\\text{...}`` or the like that starts here, and its count of pieces."""
        if self.peek().text not in words.UPRIGHT:
            return "", 0
        end = argument_end(self.pieces, self.index + 1)
        inside = [p for p in self.pieces[self.index + 1 : end] if p.text not in "{}"]
        return "".join(" " * p.spaced + p.text for p in inside).strip(), end - self.index

    def at_name(self) -> bool:
        text = self.peek().text
        return text in _NAME_STARTS or (text.isascii() and text.isalpha())

    def name(self) -> tuple[Name, list[tuple[Piece, list[Piece]]]]:
        """The name that starts here, and the exponents among its scripts, each with its caret."""
        name, exponents = self.stem(), []
        while True:
            sign = self.peek()
            if sign.text == "'":
                self.take()
                name = name.marked("'")
            elif sign.text == "_":
                if name.subscript:
                    raise Unreadable("This is a second subscript. Join the two.", sign.start)
                self.take()
                name = replace(name, subscript=subscript_parts(self._label_atoms(self.script())))
            elif sign.text == "^" and not self.at_bare_exponent(1):
                self.take()
                marks, exponent = self.marks(self.script())
                name = replace(name, marks=(*name.marks, *marks))
                exponents += [(sign, exponent)] if exponent or not marks else []
            else:
                return name, exponents

    def at_bare_exponent(self, ahead: int) -> bool:
        """Whether an exponent is typed as in a program: ``x^(1-a)``, ``x^-1``."""
        first, second = self.peek(ahead), self.peek(ahead + 1)
        starts_value = second.text.isalnum() or second.text in words.GREEK | {"(", "."}
        signed = first.text in ("-", "+") and starts_value and not second.spaced
        return first.text == "(" or signed or (self.lexicon.plain and first.text != "{")

    def marks(self, raised: list[Piece]) -> tuple[list[str], list[Piece]]:
        """Split a superscript such as ``*2`` or ``\\text{OLS}`` into marks and an exponent."""
        if joined(raised) in ("+", "-"):
            return [raised[0].text], []
        inner, marks = self.within(raised), []
        while True:
            text, count = inner.upright_text()
            if inner.peek().text in (*words.MARKS, "**"):
                mark = inner.take().text
                marks += ["*", "*"] if mark == "**" else [words.MARKS[mark]]
            elif text == "T":
                marks.append(r"\top")
                inner.index += count
            elif count == len(raised) and _LABEL.fullmatch(text) and text not in self.lexicon.words:
                return [rf"\mathrm{{{text}}}"], []
            elif marks and inner.peek().text == ",":
                inner.take()
            else:
                return marks, raised[inner.index :]

    def stem(self) -> Name:
        first = self.peek()
        if first.text in words.UPRIGHT:
            return self._upright_name()
        if first.text in words.ACCENTS or first.text in words.FONTS:
            return self._decorated_name()
        if word := self._known_word():
            self.take_to(first.start + len(word))
            is_greek = "\\" + word in words.GREEK and not self.lexicon.plain
            return Name("\\" + word if is_greek else word_stem(word))
        letter = self.lexicon.letter(self.take().text)
        if letter == r"\Delta" and not self.lexicon.delta_is_a_name:
            return self._change(first)
        return Name(letter)

    def _known_word(self) -> str:
        start, word = self.peek().start, self.word()
        if word and (self.lexicon.plain or (len(word) > 2 and "\\" + word in words.GREEK)):
            return word
        room = self.source[start : self.pieces[-1].end]
        return max(filter(room.startswith, self.lexicon.words), key=len, default="")

    def _change(self, delta: Piece) -> Name:
        """ΔY is one quantity: as a product, Δ would cancel from ΔY/ΔG."""
        if self.at_name() and self.peek().text != r"\Delta":
            name = self.stem()
            return replace(name, stem=latex_run([r"\Delta", name.stem]))
        if self.peek().text in ("(", "[", r"\ln", r"\log", r"\Delta"):
            cause = r"\Delta as an operator is not supported. Write the difference out; or, if"
            raise Unreadable(rf"{cause} \Delta is a number, list it under names.", delta.start)
        return Name(r"\Delta")

    def _upright_name(self) -> Name:
        start, (text, count) = self.peek().start, self.upright_text()
        if _LABEL.fullmatch(text) and text[0].isalpha():
            self.index += count
            return Name(word_stem(text))
        self.take()
        name = self.whole_name(self.argument())
        if name is None:
            raise Unreadable("This text is not a name. Keep words out of the formula.", start)
        return name

    def _decorated_name(self) -> Name:
        command = self.take()
        decoration = words.ACCENTS.get(command.text) or words.FONTS[command.text]
        inside = self.argument()
        name = self.whole_name(inside)
        if name is None:  # as the mean of xy, a quantity of its own
            if command.text in words.FONTS and not joined(inside).isdigit():
                raise Unreadable(f"Put {command.text} around one name at a time.", command.start)
            if not inside:
                raise Unreadable("An argument is missing here.", command.end)
            return Name(f"{decoration}{{{latex_run(list(self._label_atoms(inside)))}}}")
        if decoration == r"\mathbf":  # innermost, so that bold and accent may come in either order
            return replace(name, stem=re.sub(r"\\?\w+(?=\}*$)", r"\\mathbf{\g<0>}", name.stem))
        return replace(name, stem=f"{decoration}{{{name.stem}}}")

    def whole_name(self, pieces: list[Piece]) -> Name | None:
        while pieces and pieces[0].text == "{" and argument_end(pieces, 0) == len(pieces):
            pieces = pieces[1:-1]
        inner = self.within(pieces)
        if not inner.at_name():
            return None
        name, exponents = inner.name()
        return None if exponents or inner.peek().text else name

    def _label_atoms(self, pieces: Iterable[Piece]) -> list[str]:
        inner, atoms = self.within(list(pieces)), []
        while piece := inner.peek().text:
            if piece in words.UPRIGHT and _LABEL.fullmatch(text := inner.upright_text()[0]):
                inner.index += inner.upright_text()[1]
                atoms.append(word_stem(text))
            elif piece in _NAME_STARTS:
                atoms.append(inner.stem().latex)
            elif piece in ("_", "^") and atoms:
                inner.take()
                atoms[-1] += f"{piece}{{{latex_run(inner._label_atoms(inner.argument()))}}}"
            elif piece[1:] in words.FUNCTIONS:
                atoms.append(word_stem(inner.take().text[1:]))
            elif piece in (r"\infty", r"\cdot", "{,}", *words.MARKS) or re.fullmatch(
                r"[A-Za-z0-9,+\-|/.(){}]", piece
            ):
                inner.take()
                atoms += [] if piece in "{}" else [words.MARKS.get(piece, piece.strip("{}"))]
            else:
                raise Unreadable("This cannot be part of a name.", inner.peek().start)
        return atoms
