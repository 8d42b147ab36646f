"""Takes the displayed equations of a .tex file as claims, with their context from comments."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from kmenta.errors import InputError
from kmenta.output import printable
from kmenta.proofs.reading import limits, macros, tex_rows
from kmenta.proofs.reading.claim_files import require_few
from kmenta.proofs.reading.context import Setting
from kmenta.proofs.reading.entries import Document, Entry

_ONE_STATEMENT = "equation|displaymath|multline|dmath"
_ROWS = "align|alignat|flalign|gather|eqnarray|IEEEeqnarray"
_COMMENT = re.compile(r"\\.|%.*")
_EVENT = re.compile(
    rf"(?P<macro>{macros.DEFINER.pattern})"
    rf"|\\begin\s*\{{(?P<display>(?:{_ONE_STATEMENT}|{_ROWS})\*?)\}}|(?P<plain>\\\[|\$\$)"
    r"|\\begin\s*\{(?P<hidden>verbatim\*?|comment|lstlisting|minted)\}|(?P<false>\\iffalse\b)"
    r"|\\verb\*?(?P<bar>[^A-Za-z\s]).{0,500}?(?P=bar)|\\(?:input|include)\s*\{(?P<file>[^{}]*)\}"
    r"|(?P<begin>\\begin\s*\{document\})|(?P<end>\\end\s*\{document\})|\$(?:\\.|[^$\\]){1,500}\$|\\."
)
_DIRECTIVE = re.compile(r"%+\s*(kmenta\b[:\s]*)?([A-Za-z]+)\s*([:=]?)\s*(.*)")
_CONTEXT = {key: key for key in ("assume", "define", "given", "functions", "names")}
_CONTEXT |= {"for": "family"}
_KINDS = {"define": "definition", "assume": "assumption", "given": "assumption"}
_KEYS = (*_CONTEXT, "expect", "tolerance", "skip", "reset")
_PROSE = re.compile(r"(?<![\\A-Za-z{])[a-z]{2,}\s+[A-Za-z$]|^[a-z]{3,}\W*$")


class _Directive(NamedTuple):
    position: int
    key: str
    text: str


def read_tex(source: str, name: str, place: str) -> Document:
    entries = _Manuscript(source, name, place).entries()
    if not any(entry.kind == "claim" for entry in entries):
        raise InputError(
            rf"{place} has no displayed equation to check. Put one in equation, align or \[ \]."
        )
    seen: Counter[str] = Counter()
    for position, entry in enumerate(entries):
        seen[entry.id] += 1
        if seen[entry.id] > 1:
            entries[position] = replace(entry, id=f"{entry.id} ({seen[entry.id]})")
    return Document(name, name, tuple(entries))


class _Manuscript:
    def __init__(self, source: str, name: str, place: str) -> None:
        self.name, self.place = name, place
        self.line_ends = [match.start() for match in re.finditer("\n", source)]
        self.comments = [match for match in _COMMENT.finditer(source) if match[0][0] == "%"][::-1]
        self.text = _COMMENT.sub(lambda m: " " * len(m[0]) if m[0][0] == "%" else m[0], source)
        self.macros: dict[str, macros.Macro] = {}
        self.settings: tuple[Setting, ...] = ()
        self.waiting: list[_Directive] = []  # those that speak of the next display
        self.in_preamble = r"\begin{document}" in self.text

    def line(self, position: int) -> int:
        return bisect_left(self.line_ends, position) + 1

    def fault(self, position: int, message: object) -> InputError:
        return InputError(f"{self.place}, line {self.line(position)}: {message}")

    def entries(self) -> list[Entry]:
        entries: list[Entry] = []
        position = 0
        while (event := _EVENT.search(self.text, position)) and not event["end"]:
            position = event.end()
            for directive in self._directives(event.start()):
                self._obey(directive)
            if event["macro"]:
                position = self._macro(event)
            elif event["hidden"] or event["false"]:
                closer = rf"\\end\{{{re.escape(event['hidden'] or '')}\}}|\\(?:fi|else)\b"
                position = self._closing(event, closer).end()
                while self.comments and self.comments[-1].start() < position:
                    self.comments.pop()
            elif event["begin"]:
                self.in_preamble = False
            elif event["file"] is not None:
                reason = f"The file {event['file']} is not opened. Verify it by itself."
                line = self.line(event.start())
                entries.append(
                    Entry(self.name, f"line {line}", kind="not checkable", reason=reason)
                )
            elif (event["display"] or event["plain"]) and not self.in_preamble:
                position = self._display(event, entries)
                require_few(len(entries), self.place)
        return entries

    def _macro(self, event: re.Match[str]) -> int:
        definer = macros.DEFINER.match(self.text, event.start())
        assert definer
        try:
            return macros.read_macro(self.text, definer, self.macros)
        except InputError as error:
            raise self.fault(event.start(), error) from None

    def _closing(self, event: re.Match[str], pattern: str) -> re.Match[str]:
        if closer := re.compile(pattern).search(self.text, event.end()):
            return closer
        raise self.fault(event.start(), f"{printable(event[0])} is never closed.")

    def _directives(self, before: int) -> Iterator[_Directive]:
        while self.comments and self.comments[-1].start() < before:
            comment = self.comments.pop()
            if match := _DIRECTIVE.fullmatch(comment[0].strip()):
                yield from self._directive(comment.start(), *match.groups())

    def _directive(
        self, position: int, prefix: str | None, word: str, colon: str, text: str
    ) -> Iterator[_Directive]:
        """A comment in prose is passed over, even if it starts with "assume"."""
        key = word.lower()
        is_formula = bool(text) and not _PROSE.search(text)
        if key not in _KEYS:
            nearest = get_close_matches(key, _KEYS, n=1, cutoff=0.5 if prefix else 0.7)
            if prefix or (nearest and colon and (is_formula or text == "refuted")):
                hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
                choices = f"{hint}Choose from: {', '.join(_KEYS)}."
                raise self.fault(position, f"there is no directive '{word}'. {choices}")
        elif (
            prefix
            or colon
            or (not text and word == key)
            or (is_formula and tex_rows.has_relation(text))
            or (key, text) == ("expect", "refuted")
        ):
            yield _Directive(position, key, text.strip("\"' ") if key == "expect" else text)

    def _setting(self, directive: _Directive) -> Setting:
        try:
            text = macros.expand(directive.text, self.macros)
        except InputError as error:
            raise self.fault(directive.position, error) from None
        return Setting(**{_CONTEXT[directive.key]: (text,)})  # type: ignore[arg-type]

    def _obey(self, directive: _Directive) -> None:
        if directive.key == "reset":
            self.settings = ()
        elif directive.key in _CONTEXT and directive.text:
            self.settings += (self._setting(directive),)
            require_few(len(self.settings), self.place)
        else:
            self.waiting.append(directive)

    def _display(self, event: re.Match[str], entries: list[Entry]) -> int:
        environment = event["display"] or ""
        pattern = {r"\[": r"\\\]", "$$": r"\$\$"}.get(event["plain"])
        closer = self._closing(event, pattern or rf"\\end\s*\{{{re.escape(environment)}\}}")
        start = event.end()
        if environment.startswith(("alignat", "IEEE")):
            start = macros.argument_at(self.text, start)[1]
        if closer.start() - start > limits.DISPLAY_CHARACTERS:
            fault = f"A display may have {limits.DISPLAY_CHARACTERS:,} characters. Split it."
            line = self.line(start)
            entries.append(Entry(self.name, f"line {line}", line=line, fault=fault))
            return closer.end()
        has_rows = bool(re.fullmatch(rf"({_ROWS})\*?", environment))
        rows = tex_rows.statements(self.text[start : closer.start()], has_rows=has_rows)
        inside = list(self._directives(closer.start()))
        for row, following in zip(rows, [*rows[1:], None], strict=False):
            begins = start + row.end - len(self.text[start + row.start : start + row.end].lstrip())
            ends = self.line(start + row.end) if following else self.line(closer.start())
            own = [d for d in inside if self.line(d.position) <= ends]
            inside = inside[len(own) :]
            entries.append(self._entry(row, self.line(begins), self.waiting + own))
            self.waiting += [d for d in own if d.key in _CONTEXT and d.text]
        self.waiting = []
        return closer.end()

    def _entry(self, row: tex_rows.Row, line: int, directives: list[_Directive]) -> Entry:
        options = {d.key: d.text for d in directives if d.key not in _CONTEXT or not d.text}
        own = tuple(self._setting(d) for d in directives if d.key in _CONTEXT and d.text)
        if options.get("expect", "refuted") not in ("refuted", "proved", "numerical"):
            position = next(d.position for d in directives if d.key == "expect")
            raise self.fault(position, "write % expect: refuted.")
        label = row.labels[0] if row.labels else row.tag
        entry = Entry(
            self.name,
            label or f"line {line}",
            equation=row.tag or label,
            formula=row.text,
            settings=self.settings + own,
            expect=options.get("expect", ""),
            tolerance=options.get("tolerance", ""),
            line=line,
        )
        if "skip" in options:
            return replace(entry, kind="not checkable", reason=options["skip"] or "Skipped.")
        try:
            entry = replace(entry, formula=macros.expand(row.text, self.macros))
        except InputError as error:
            return replace(entry, fault=str(error))
        if not tex_rows.has_relation(entry.formula):
            return replace(entry, kind="not checkable", reason="It states no relation.")
        stated = [key for key in _KINDS if key in options]
        for key in stated or ["define"] * tex_rows.is_definition(entry.formula):
            self.settings += (Setting(**{key: (entry.formula,)}),)  # type: ignore[arg-type]
            return replace(entry, kind=_KINDS[key])
        return entry
