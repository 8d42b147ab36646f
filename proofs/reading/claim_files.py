"""Reads a claim file in TOML. A fault in its structure is an error before anything is checked."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from kmenta.errors import InputError, suggestion
from kmenta.output import printable
from kmenta.proofs.reading import limits
from kmenta.proofs.reading.cells import Heading, cell_entries
from kmenta.proofs.reading.context import Setting
from kmenta.proofs.reading.derived import Derived
from kmenta.proofs.reading.entries import KINDS, Document, Entry
from kmenta.proofs.reading.macros import Macro, expand, read_macros
from kmenta.proofs.verdict import Verdict
from kmenta.text_files import require_known_keys

_LISTS = ("assume", "define", "given", "for", "functions", "names")
_CONTEXT_KEYS = (*_LISTS, "derived")
_TEXTS = ("equation", "note", "reason", "corrects", "consequence")
_CHOICES = {"kind": KINDS, "expect": tuple(map(str, Verdict)), "cause": ("slip", "substance")}
_CLAIM_KEYS = ("id", "formula", *_TEXTS, *_CHOICES, "tolerance", *_CONTEXT_KEYS, "use")
_TABLE_KEYS = ("rows", "columns", "cells")

Table = Mapping[str, Any]


def read_claims(content: Table, name: str, place: str) -> Document:
    """The document in the ``content`` of a TOML file, which messages call ``place``."""
    require_known_keys(content, ("claim", *_CONTEXT_KEYS, "context", "title", "macros"), place)
    file = _File(content, name, place)
    entries: list[Entry] = []
    for number, claim in enumerate(_tables(content, "claim", place), 1):
        entries += file.entries(claim, number)
        require_few(len(entries), place)
    if not entries:
        raise InputError(f"{place} has no claims. Add [[claim]] and, below it, formula = 'a = b'.")
    _require_consistent_ids(entries, place)
    corrected = {entry.corrects for entry in entries}
    entries = [replace(entry, is_corrected=entry.id in corrected) for entry in entries]
    return Document(name, _text(content, "title", place) or name, tuple(entries))


def require_few(entries: int, place: str) -> None:
    if entries > limits.CLAIMS:
        raise InputError(f"{place} is past the limit of {limits.CLAIMS:,} claims. Split it.")


class _File:
    def __init__(self, content: Table, name: str, place: str) -> None:
        self.name, self.place = name, place
        self.macros: dict[str, Macro] = {}
        try:
            self.macros = read_macros("\n".join(_texts(content, "macros", place)))
        except InputError as error:
            raise InputError(f"{place}, macros: {error}") from None
        self.shared = self.setting(content, place)
        self.contexts = content.get("context", {})
        if not _is_table_of(self.contexts, dict):
            raise InputError(f"{place}: write each named context under [context.NAME].")
        for key, table in self.contexts.items():
            where = f"{place}, context '{printable(key)}'"
            require_known_keys(table, (*_CONTEXT_KEYS, "use"), where)
            self.setting(table, where)

    def entries(self, claim: Table, number: int) -> Iterator[Entry]:
        identifier = _text(claim, "id", f"{self.place}, claim {number}") or str(number)
        place = f"{self.place}, claim '{printable(identifier)}'"
        require_known_keys(claim, (*_CLAIM_KEYS, *_TABLE_KEYS), place)
        fields: dict[str, Any] = {key: _text(claim, key, place) for key in _TEXTS}
        fields |= {key: _choice(claim, key, place) for key in _CHOICES if key in claim}
        fields["tolerance"] = _text(claim, "tolerance", place)
        if "formula" not in claim and fields.get("kind", "claim") == "claim":
            raise InputError(f"{place} has no formula. Add formula = 'a = b'.")
        if fields.get("kind") == "not checkable" and not fields["reason"]:
            raise InputError(f"{place} does not say why it is not checkable. Add a reason.")
        formula = _text(claim, "formula", place)
        try:
            formula = expand(formula, self.macros)
        except InputError as error:
            fields["fault"] = str(error)
        settings = (self.shared, *self.settings(claim, place))
        entry = Entry(self.name, identifier, formula=formula, settings=settings, **fields)
        if entry.kind != "claim" or not any(key in claim for key in _TABLE_KEYS):
            yield entry
            return
        rows, columns = (self.headings(claim, key, place) for key in ("rows", "columns"))
        require_few(len(rows) * len(columns), place)
        yield from cell_entries(
            entry, rows, columns, "\n".join(_texts(claim, "cells", place)), place
        )

    def headings(self, claim: Table, key: str, place: str) -> list[Heading]:
        headings = []
        for each in claim[key] if isinstance(claim.get(key), list) else _texts(claim, key, place):
            table = each if isinstance(each, dict) else {"define": each}
            require_known_keys(table, ("label", *_CONTEXT_KEYS, "use"), f"{place}, {key}")
            named = [*_texts(table, "use", place), *_texts(table, "define", place)]
            label = _text(table, "label", place) or "; ".join(named)
            headings.append(Heading(label, self.settings(table, place)))
        return headings

    def settings(self, table: Table, place: str) -> tuple[Setting, ...]:
        """The contexts that ``table`` uses, each once and before its users, and then its own."""
        order: list[str] = []

        def visit(user: Table, path: tuple[str, ...]) -> None:
            for key in _texts(user, "use", place):
                if key not in self.contexts:
                    hint = suggestion(key, map(printable, self.contexts))
                    raise InputError(f"{place}: there is no context '{printable(key)}'. {hint}")
                if key in path or len(path) > limits.NESTING:
                    raise InputError(f"{place}: the context '{printable(key)}' uses itself.")
                if key not in order:
                    visit(self.contexts[key], (*path, key))
                    order.append(key)

        visit(table, ())
        return tuple(self.setting(each, place) for each in [*map(self.contexts.get, order), table])

    def setting(self, table: Table, place: str) -> Setting:
        texts = [_texts(table, key, place) for key in _LISTS]
        try:
            expanded = [tuple(expand(text, self.macros) for text in each) for each in texts]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        derived = tuple(_derived(each, place) for each in _tables(table, "derived", place))
        return Setting(*expanded, derived=derived)  # type: ignore[arg-type, misc]


def _derived(table: Table, place: str) -> Derived:
    place = f"{place}, derived"
    require_known_keys(table, ("topic", "order", "inputs", "names", "symbols"), place)
    names, symbols = table.get("names"), table.get("symbols", {})
    if not (names and _is_table_of(names, str) and _is_table_of(symbols, str | int)):
        raise InputError(f"{place}: write names = {{ 'a_3' = \"c_2\" }}, and symbols likewise.")
    if not all(isinstance(table.get(key, 0), int) for key in ("order", "inputs")):
        raise InputError(f"{place}: order and inputs are whole numbers.")
    pairs = tuple((symbol, str(latex)) for symbol, latex in symbols.items())
    topic = _text(table, "topic", place)
    return Derived(topic, table.get("order"), table.get("inputs"), tuple(names.items()), pairs)


def _is_table_of(value: object, kind: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(each, kind) for each in value.values())


def _tables(table: Table, key: str, place: str) -> list[Table]:
    found = table.get(key, [])
    found = [found] if isinstance(found, dict) else found
    if not (isinstance(found, list) and all(isinstance(each, dict) for each in found)):
        raise InputError(f"{place}: start each {key} with the line [[{key}]].")
    return found


def _text(table: Table, key: str, place: str) -> str:
    value = table.get(key, "")
    if isinstance(value, float) and key == "tolerance":
        return f"{value:.15e}"
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{place}: {key} must be one text. Put it in quotes: {key} = '...'.")
    return str(value).strip()


def _texts(table: Table, key: str, place: str) -> list[str]:
    value = table.get(key, [])
    texts = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{place}: {key} must be a list of texts, as in {key} = ['...', '...'].")
    return [text for text in texts if text.strip()]


def _choice(table: Table, key: str, place: str) -> str:
    value = _text(table, key, place).lower()
    if value not in _CHOICES[key]:
        hint = suggestion(value, _CHOICES[key])
        raise InputError(f"{place}: {key} cannot be '{printable(value)}'. {hint}")
    return value


def _require_consistent_ids(entries: list[Entry], place: str) -> None:
    counts = Counter(entry.id for entry in entries)
    for entry in entries:
        if counts[entry.id] > 1:
            raise InputError(
                f"{place}: two claims have the id '{printable(entry.id)}'. Rename one."
            )
        if entry.corrects and entry.corrects not in counts:
            hint = suggestion(entry.corrects, map(printable, counts))
            raise InputError(
                f"{place}, claim '{printable(entry.id)}' corrects '{printable(entry.corrects)}', "
                f"but no claim has that id. {hint}"
            )
