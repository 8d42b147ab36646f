"""Turns pieces into the grammar's terminals."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from lark import Token

from kmenta.proofs.reading import vocabulary as words
from kmenta.proofs.reading.faults import Unreadable
from kmenta.proofs.reading.layout import ends_clause, skip_gap
from kmenta.proofs.reading.names import Name, word_stem
from kmenta.proofs.reading.pieces import Piece, argument_end, joined, require_shallow, split
from kmenta.proofs.reading.scanner import Lexicon, Scanner

_OPERATORS = {r"\sum": "SERIES", r"\prod": "SERIES", r"\lim": "LIMIT", r"\partial": "PARTIAL"}
_VALUES = {r"\infty": "INFINITY", "!": "BANG", r"\%": "PERCENT", "%": "PERCENT"}
_VALUES |= dict.fromkeys(words.DOTS, "DOTS") | {"'": "PRIME"}
_LINKS = dict.fromkeys(words.TIMES, "TIMES") | dict.fromkeys(words.SLASHES, "SLASH")
_LINKS |= dict.fromkeys(words.IMPLIES, "IMPLIES") | {",": "COMMA", ";": "BREAK"}
_LINKS |= {r"\forall": "CONDITION", r"\land": "BREAK", r"\wedge": "BREAK"}
_LINKS |= {r"\over": "OVER", r"\choose": "OVER"}
_SETS = {r"\R": r"\mathbb{R}", r"\N": r"\mathbb{N}", r"\Z": r"\mathbb{Z}"}
_SET_WORDS = {"integer": r"\mathbb{Z}", "an integer": r"\mathbb{Z}", "real": r"\mathbb{R}"}


def tokenize(text: str, lexicon: Lexicon) -> list[Token]:
    return _Level(Scanner(text, split(text), lexicon)).read()


def _token(terminal: str, value: Any, start: int, end: int) -> Token:
    token = Token(terminal, value.latex if isinstance(value, Name) else value, start, end_pos=end)
    token.value = value
    return token


def _grouped(tokens: list[Token], start: int, end: int) -> list[Token]:
    return [_token("OPEN", "{", start, start), *tokens, _token("CLOSE", "}", end, end)]


class _Level:
    """The tokens between one pair of brackets."""

    def __init__(self, scanner: Scanner, opener: Piece | None = None, integrals: int = 0) -> None:
        self.scanner, self.opener = scanner, opener
        self.integrals = integrals  # those that still wait for their dx
        self.tokens: list[Token] = []
        self.after_value = False
        self.relation = ""  # the latest in the present clause

    def read(self) -> list[Token]:
        while self.scanner.peek().text and not self._at_closer():
            self._read_next()
        if self.opener is None and self.scanner.peek().text:
            piece = self.scanner.peek()
            raise Unreadable(f"This {piece.text} closes nothing.", piece.start)
        return self._with_infix_fraction()

    def _at_closer(self) -> bool:
        piece, opener = self.scanner.peek(), self.opener
        if piece.text in ("|", r"\|"):
            if opener is None or words.CLOSER_OF.get(opener.text) != piece.text:
                return False
            return piece.side == "right" or (
                not piece.side and not opener.side and self.after_value
            )
        if piece.text in ("&", "\\\\"):
            return self.opener is not None and self.opener.text.startswith(r"\begin")
        null = piece.text == "." and piece.side == "right"
        return piece.text in words.CLOSERS or piece.text.startswith(r"\end{") or null

    def _add(self, terminal: str, value: Any, start: int, *, is_value: bool) -> None:
        self.tokens.append(_token(terminal, value, start, self.scanner.position))
        self.after_value = is_value
        if terminal in ("COMMA", "BREAK", "CONDITION", "IMPLIES", "RELATION"):
            self.relation = value if terminal == "RELATION" else ""

    def _read_next(self) -> None:
        scanner = self.scanner
        piece = scanner.peek()
        text = piece.text
        if text in words.GAPS:
            self._gap()
        elif (number := scanner.number()) is not None:
            self._add("NUMBER", number, piece.start, is_value=True)
        elif self._keyword():
            pass
        elif scanner.at_name():
            self._name()
        elif text in words.CLOSER_OF and (text != "." or piece.side):
            self._bracket()
        elif text in ("^", "_", "**"):
            self._script()
        elif text.startswith(r"\begin{"):
            self._matrix()
        else:
            self._sign_or_command(scanner.take())

    def _sign_or_command(self, piece: Piece) -> None:
        text, following = piece.text, self.scanner.peek()
        if text in ("+", "-"):
            if text == "+" and self.tokens and self.tokens[-1].type == "FUNCTION":
                raise Unreadable("The function before this has no argument. Add it.", piece.start)
            is_side = self.relation == r"\to" and not following.text
            terminal = "SIDE" if is_side else "SIGN" if self.after_value else "UNARY"
            self._add(terminal, text, piece.start, is_value=is_side)
        elif text == ":" and any(token.type == "CONDITION" for token in self.tokens):
            self._add("COMMA", text, piece.start, is_value=False)
        elif text in words.RELATIONS:
            self._add("RELATION", words.RELATIONS[text], piece.start, is_value=False)
        elif text == "*" and not piece.spaced and following.spaced and following.text in "+-=)":
            raise Unreadable("Is this a star on the name? Write ^*.", piece.start)
        elif text == "!" and (
            following.text == "!" or (following.text, following.spaced) == ("=", 0)
        ):
            raise Unreadable(rf"!{following.text} is unclear. Use brackets or \ne.", piece.start)
        elif text in _LINKS or text in _OPERATORS:
            self._add((_LINKS | _OPERATORS)[text], text, piece.start, is_value=False)
        elif text in _VALUES:
            self._add(_VALUES[text], text, piece.start, is_value=True)
        elif text in words.FRACTIONS:
            self._fraction(piece)
        elif text == r"\int":
            self.integrals += 1
            self._add("INTEGRAL", text, piece.start, is_value=False)
        elif text in (r"\underbrace", r"\overbrace"):
            self._braced_remark()
        elif text in _SETS and self.relation == r"\in":
            self._set(Name(_SETS[text]), piece.start)
        elif text != "." or (
            following.text not in ("", "}", *words.GAPS) and not self._at_closer()
        ):
            raise Unreadable(_why_unknown(text), piece.start)

    def _gap(self) -> None:
        start = self.scanner.peek().start
        gap = skip_gap(self.scanner, stop_at_cells=self._in_matrix)
        following = self.scanner.peek().text
        if "\\\\" in gap and self.tokens and self.tokens[-1].type in ("SIGN", "TIMES"):
            if following == "-" == self.tokens[-1]:
                cause = "Is this minus repeated from the line before, or a second one? Keep one."
                raise Unreadable(cause, self.scanner.peek().start)
            self.scanner.index += following == self.tokens[-1]
        elif self.after_value and ends_clause(self.scanner, gap, related=bool(self.relation)):
            self._add("BREAK", ";", start, is_value=False)

    @property
    def _in_matrix(self) -> bool:
        return self.opener is not None and self.opener.text.startswith(r"\begin")

    def _keyword(self) -> bool:
        """Read a function's name or a word of prose, with or without a backslash or \\text."""
        scanner = self.scanner
        first = scanner.peek()
        word, count = scanner.upright_text()
        if not count:
            is_command = first.text.startswith("\\")
            word = first.text[1:] if is_command else scanner.word()
            count = 1 if is_command else len(word)
        is_bare = first.text.isalpha()
        if word in scanner.lexicon.words or (
            is_bare and len(word) < 3 and word not in ("ln", "tr")
        ):
            return False
        if is_bare and word in ("tr", "sec") and scanner.peek(count).text != "(":
            return False
        word = word.strip(",. ") if " " in word or "," in word else word
        if word in words.MOMENTS and (word != "E" or first.text == r"\E"):
            scanner.index += count
            self._moment(Name(word_stem(words.MOMENTS[word])), first.start)
            return True
        prose = word.removeprefix("is ")
        if (first.spaced or not is_bare) and prose in _SET_WORDS and self.after_value:
            scanner.index += count
            self._add("RELATION", r"\in", first.start, is_value=False)
            self._add("SET", Name(_SET_WORDS[prose]), first.start, is_value=True)
            return True
        terminal = self._terminal_of(word)
        if terminal:
            scanner.index += count
            if terminal == "ROOT":
                self._root(first)
            else:
                self._add(terminal, words.FUNCTIONS.get(word, word), first.start, is_value=False)
        return bool(terminal)

    @staticmethod
    def _terminal_of(word: str) -> str:
        if word in words.FUNCTIONS:
            return "FUNCTION"
        if word in words.CONDITIONS:
            return "CONDITION"
        if word in words.OTHERWISE:
            return "OTHERWISE"
        return {"sqrt": "ROOT", "and": "BREAK", "lim": "LIMIT"}.get(word, "")

    def _name(self) -> None:
        scanner, start = self.scanner, self.scanner.peek().start
        if self.relation in (r"\to", r"\uparrow", r"\downarrow") and scanner.peek(1).text == "^":
            raised = scanner.pieces[
                scanner.index + 2 : argument_end(scanner.pieces, scanner.index + 2)
            ]
            if joined(raised).strip("{}") in ("+", "-"):
                self._add("NAME", scanner.stem(), start, is_value=True)
                return
        name, exponents = scanner.name()
        if name == Name("d") and self.integrals and not exponents and scanner.at_name():
            self._differential(start)
        elif name.stem in words.NUMBER_SETS:
            self._set(name, start)
        elif name.stem == r"\mathbb{E}":
            self._moment(replace(name, stem="E"), start)
        else:
            self._add("NAME", name, start, is_value=True)
            if exponents:
                self.tokens[-1].end_pos = exponents[0][0].start
            self._require_no_digit_after(name, exponents)
        for caret, exponent in exponents:
            self._exponent(caret, exponent)

    def _require_no_digit_after(self, name: Name, exponents: list[Any]) -> None:
        following = self.scanner.peek()
        bare = not (name.subscript or name.marks or exponents or following.spaced)
        if bare and following.text.isdigit() and self.scanner.peek(1).text != "^":
            cause = r"Is this digit a subscript, a power or a factor? Write _, ^ or \cdot."
            raise Unreadable(cause, following.start)

    def _set(self, name: Name, start: int) -> None:
        if self.scanner.peek().text == "_" and not name.subscript:
            self.scanner.take()
            name = name.marked(joined(self.scanner.argument()))
        self._add("SET", name, start, is_value=True)

    def _moment(self, name: Name, start: int) -> None:
        self._add("MOMENT", name, start, is_value=False)

    def _differential(self, start: int) -> None:
        self.integrals -= 1
        self._add("DIFFERENTIAL", "d", start, is_value=False)
        at = self.scanner.peek().start
        name, exponents = self.scanner.name()
        following = self.scanner.peek()
        if exponents or (following.text == "(" and not following.spaced):
            raise Unreadable("Integrate over a plain variable, as in f(x) dx.", at)
        self._add("NAME", name, at, is_value=True)

    def _inner(self, pieces: list[Piece], integrals: int = 0) -> list[Token]:
        inside = _Level(self.scanner.within(pieces), integrals=integrals).read()
        end = self.scanner.position
        return _grouped(
            inside, pieces[0].start if pieces else end, pieces[-1].end if pieces else end
        )

    def _exponent(self, caret: Piece, exponent: list[Piece]) -> None:
        self.tokens.append(_token("CARET", joined(exponent), caret.start, caret.end))
        self.tokens += self._inner(exponent)

    def _script(self) -> None:
        scanner = self.scanner
        sign = scanner.take()
        if sign.text == "_":
            self.tokens.append(_token("UNDERSCORE", "_", sign.start, sign.end))
            self.tokens += self._inner(scanner.script())
        elif scanner.at_bare_exponent(0) or (sign.text == "**" and scanner.peek().text != "{"):
            self.tokens.append(_token("CARET", "", sign.start, sign.end))
            self.tokens += self._bare_exponent()
        else:
            marks, exponent = scanner.marks(scanner.script())
            for mark in marks:
                if mark not in ("'", r"\top", "+", "-"):
                    raise Unreadable(f"The mark {mark} belongs on a name.", sign.start)
                terminal = "SIDE" if mark in "+-" else "PRIME"
                self.tokens.append(_token(terminal, mark, sign.start, scanner.position))
            if exponent or not marks:
                self._exponent(sign, exponent)

    def _bare_exponent(self) -> list[Token]:
        """A signed number, name, call or bracket, with any exponent of its own."""
        scanner, start = self.scanner, self.scanner.peek().start
        level = _Level(scanner)
        scanner.depth += 1
        require_shallow(scanner.depth, start)
        while scanner.peek().text and not level.after_value:
            level._read_next()
        if scanner.peek().text in ("^", "**"):
            level._script()
        scanner.depth -= 1
        following = scanner.peek()
        signed = bool(level.tokens) and level.tokens[0].type == "UNARY"
        if signed and scanner.at_name() and not following.spaced:
            raise Unreadable("Where does this exponent end? Put it in braces.", start)
        return _grouped(level.tokens, start, scanner.position)

    def _fraction(self, command: Piece) -> None:
        self._add("FRACTION", words.FRACTIONS[command.text], command.start, is_value=True)
        above = self.scanner.argument()
        differential = self._trailing_differential(above)
        one = [_token("NUMBER", "1", command.end, command.end)]
        above = above[: len(above) - len(differential)]
        self.tokens += (
            self._inner(above)
            if above or not differential
            else _grouped(one, command.end, command.end)
        )
        below = self.scanner.argument()
        self.tokens += self._inner(below)
        if differential:
            if (
                self.scanner.at_name() and self.scanner.peek().text != "d"
            ) or self.scanner.peek().text == "(":
                raise Unreadable("Put the dx at the end of the integral.", differential[0].start)
            self.integrals -= 1
            self.tokens += self._inner(differential, integrals=1)[1:-1]

    def _trailing_differential(self, above: list[Piece]) -> list[Piece]:
        """The dx of ∫ dx/x, which is not that of ∫ (dx/dt) dt."""
        below = self.scanner.pieces[self.scanner.index :][:4]
        if not self.integrals or joined(below).lstrip("{").startswith(("d", r"\mathrm{d")):
            return []
        for length in (5, 2):
            if joined(above[-length:-1]) in ("d", r"\mathrm{d}"):
                return above[-length:] if self.scanner.within(above[-1:]).at_name() else []
        return []

    def _root(self, command: Piece) -> None:
        scanner = self.scanner
        has_degree = scanner.peek().text == "["
        self._add("NTH_ROOT" if has_degree else "ROOT", r"\sqrt", command.start, is_value=False)
        if has_degree:
            self._bracket()
        if scanner.peek().text == "(":
            self._bracket()
        else:
            self.tokens += self._inner(scanner.script())
        self.after_value = True

    def _braced_remark(self) -> None:
        self.tokens += self._inner(self.scanner.argument())
        self.after_value = True
        if self.scanner.peek().text in ("_", "^"):
            self.scanner.take()
            self.scanner.argument()

    def _enclosed(self, opener: Piece) -> "_Level":
        self.scanner.depth += 1
        require_shallow(self.scanner.depth, opener.start)
        level = _Level(self.scanner, opener)
        level.tokens = level.read()
        self.scanner.depth -= 1
        return level

    def _bracket(self) -> None:
        scanner = self.scanner
        if self._unwrapped_name():
            return
        opener = scanner.take()
        if opener.text == "|" and opener.side != "left" and scanner.peek().text in ("_", "^"):
            self._add("AT", "|", opener.start, is_value=True)
            return
        inner = self._enclosed(opener)
        closer = scanner.take()
        interval = self.relation == r"\in" and opener.text in "([" and closer.text in (")", "]")
        cases = (opener.text, closer.text) == (r"\{", ".")
        if closer.text != words.CLOSER_OF[opener.text] and not (interval or cases):
            if opener.text == "|":
                cause = "This | is never closed. A condition, as in E[y|x], is not supported."
            else:
                cause = f"This {opener.text} is not closed by {words.CLOSER_OF[opener.text]}."
            raise Unreadable(cause, opener.start)
        if self.after_value and opener.text == "(" and inner.relation and self.opener is None:
            self._add("BREAK", ";", opener.start, is_value=False)
        pair = "()" if opener.text == "." else (opener.text, closer.text)
        self.tokens += [_token("OPEN", pair[0], opener.start, opener.end), *inner.tokens]
        self._add("CLOSE", pair[1], closer.start, is_value=True)

    def _unwrapped_name(self) -> bool:
        """Drop the braces of ``{\\hat\\beta}_1``, so that the subscript joins the name."""
        scanner = self.scanner
        end = argument_end(scanner.pieces, scanner.index)
        if (
            scanner.peek().text != "{"
            or scanner.whole_name(scanner.pieces[scanner.index : end]) is None
        ):
            return False
        before, after = scanner.pieces[: scanner.index], scanner.pieces[end:]
        if self.tokens and self.tokens[-1].type == "FUNCTION" and joined(after[:1]) != "_":
            return False
        scanner.pieces = [*before, *scanner.pieces[scanner.index + 1 : end - 1], *after]
        return True

    def _matrix(self) -> None:
        scanner = self.scanner
        begin = scanner.take()
        environment = begin.text[len(r"\begin{") : -1]
        if environment not in words.MATRICES:
            raise Unreadable(f"The environment {environment} is not supported.", begin.start)
        if environment == "array":
            scanner.argument()
        self._add("BEGIN", environment, begin.start, is_value=False)
        while True:
            self.tokens += self._enclosed(begin).tokens
            divider = scanner.take()
            if divider.text == "\\\\" and scanner.peek().text.startswith(r"\end"):
                divider = scanner.take()
            if divider.text not in ("&", "\\\\"):
                break
            terminal = "_NEXT_CELL" if divider.text == "&" else "_NEXT_ROW"
            self._add(terminal, divider.text, divider.start, is_value=False)
        if divider.text != rf"\end{{{environment}}}":
            raise Unreadable(rf"This is not closed by \end{{{environment}}}.", begin.start)
        self._add("END", environment, divider.start, is_value=True)

    def _with_infix_fraction(self) -> list[Token]:
        for index, over in enumerate(self.tokens):
            if over.type == "OVER":
                start, end = over.start_pos or 0, over.end_pos or 0
                return [
                    _token("FRACTION", words.FRACTIONS[over], start, end),
                    *_grouped(self.tokens[:index], start, start),
                    *_grouped(self.tokens[index + 1 :], end, end),
                ]
        return self.tokens


def _why_unknown(text: str) -> str:
    if text in words.REMEDIES:
        return f"{text} is not supported. {words.REMEDIES[text]}"
    if text == "{,}":
        return "Write decimals with a point."
    if not (text.startswith("\\") and text[1:].isalpha()):
        return f"The character {text} has no meaning here."
    known = [*words.GREEK, *words.ACCENTS, *words.FRACTIONS, *_OPERATORS, r"\sqrt", r"\infty"]
    nearest = get_close_matches(text, sorted(known), n=1, cutoff=0.75)
    remedy = f"Did you mean {nearest[0]}?" if nearest else r"If it is yours, give its \newcommand."
    return f"The command {text} is not supported. {remedy}"
