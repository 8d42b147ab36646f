"""The slips that authors and scanners make, undone as edits of a formula's own text."""

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import NamedTuple

from kmenta.proofs.deciding.outline import ACCENTS, Argument, Factor, Row, Span, Term, outline

USUAL_ACCENTS = (r"\hat", r"\tilde", r"\bar", r"\dot")
RAISED_FUNCTIONS = (r"\ln", r"\log", r"\sin", r"\cos")
OTHER_RELATIONS = {
    "<": (r"\le", ">", r"\ge"),
    ">": (r"\ge", "<", r"\le"),
    **dict.fromkeys((r"\le", r"\leq", "<="), (r"\ge",)),
    **dict.fromkeys((r"\ge", r"\geq", ">="), (r"\le",)),
}
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+$")


class Edit(NamedTuple):
    change: str
    replacements: tuple[tuple[Span, str], ...]


Slot = Callable[[str], Edit]  # an edit that puts some number or factor in one place


def number_text(value: Fraction) -> str:
    return (
        str(value)
        if value.denominator == 1
        else rf"\frac{{{value.numerator}}}{{{value.denominator}}}"
    )


class Editor:
    """Lists the edits of one formula. ``names`` are further ones that it may have meant."""

    def __init__(self, formula: str, names: Iterable[str] = ()) -> None:
        self._formula = formula
        self._rows = list(outline(formula).rows())
        self._terms = [term for row in self._rows for term in row.terms]
        self._factors = [factor for term in self._terms for factor in term.factors]
        arguments = [
            a for f in self._factors for a in (*f.arguments, *(s for _, s in f.scripts.values()))
        ]
        self._unbraced = {each.whole for each in arguments if each.whole == each.inside}
        self._named = [factor for factor in self._factors if factor.kind == "name"]
        own = (self._name(factor) for factor in self._named)
        self._names = [name for name in dict.fromkeys((*own, *names)) if name not in ("d", "e")]

    def applied(self, edit: Edit, *, marked: bool = False) -> str:
        text = self._formula
        for span, new in sorted(edit.replacements, reverse=True):
            before, after = text[: span.start], text[span.end :]
            if marked:
                new = "\\boxed{" + (new.strip() or "\\,") + "}"
            if span in self._unbraced and len(new) != 1:
                new = f"{{{new}}}"
            text = _joined(_joined(before, new), after)
        return text

    def edits(self, solved: Callable[[Slot], Edit | None]) -> Iterator[Edit]:
        """The likeliest first. ``solved`` finds what should fill a slot."""
        yield from self._signs()
        yield from self._numbers()
        yield from self._known_marks()
        yield from self._deletions()
        yield from self._exponents()
        yield from filter(None, map(solved, self._slots()))
        yield from self._marks()
        yield from self._symbols()
        yield from self._first_terms()
        yield from self._brackets()
        yield from self._operations()
        yield from filter(None, map(solved, self._term_slots()))
        yield from self._insertions()

    def factors(self) -> list[str]:
        """What may have been dropped from a term."""
        compound = (
            self._text(f.span) for f in self._factors if f.kind not in ("operator", "number")
        )
        complements = (f"(1 - {name})" for name in self._names if "\\" in name)
        every = dict.fromkeys((*self._names, *compound, *complements))
        return [factor for factor in every if len(factor) < 40]

    def _slots(self) -> Iterator[Slot]:
        """Each place that has a number, or could have a coefficient."""
        for factor in self._factors:
            if factor.kind == "number":
                yield partial(self._replace, "number", factor.body)
        for term in reversed(self._terms):
            if self._takes_factor(term):
                yield partial(self._prefix, term)

    def _term_slots(self) -> Iterator[Slot]:
        """The end of each sum, where a term may have been dropped."""
        for row in self._rows:
            for term, following in zip(row.terms, [*row.terms[1:], None], strict=False):
                if following is None or following.opens:
                    yield from (partial(self._appended, term, sign) for sign in "+-")

    def _appended(self, term: Term, sign: str, new: str) -> Edit:
        span = term.span if term.span in self._unbraced else Span(term.span.end, term.span.end)
        if sign == "-" and new == self._text(term.span):  # that would only delete the term
            return Edit("", ())
        return Edit(f"term: {sign} {new} inserted", ((span, f"{self._text(span)} {sign} {new}"),))

    def _first_terms(self) -> Iterator[Edit]:
        """A sum that starts with a sign may have lost its first term."""
        for term in (each for each in self._terms if each.opens and each.sign):
            assert term.sign
            place = Span(term.sign.start, term.sign.start)
            for name in ("1", *self._names):
                yield Edit(f"term: {name} inserted", ((place, f"{name} "),))

    def _operations(self) -> Iterator[Edit]:
        """A sum for a product, and the reverse."""
        for term in reversed(self._terms):
            if term.sign and not term.opens and self._text(term.span) != "1":
                yield self._replace("operation", term.sign, r"\cdot ")
            for first, second in pairwise(term.factors):
                if "operator" not in (first.kind, second.kind):
                    gap = Span(first.span.end, second.span.start)
                    yield from (
                        Edit(f"operation: {sign} inserted", ((gap, f" {sign} "),)) for sign in "+-/"
                    )

    def _text(self, span: Span) -> str:
        return self._formula[span.start : span.end]

    def _replace(self, kind: str, span: Span, new: str) -> Edit:
        old = self._text(span).strip()
        return Edit(
            f"{kind}: {old} to {new.strip()}" if new else f"{kind}: {old} removed", ((span, new),)
        )

    def _prefix(self, term: Term, factor: str) -> Edit:
        first = term.factors[0]
        whole = first.span in self._unbraced
        span = first.span if whole else Span(first.span.start, first.span.start)
        new = factor + (r" \cdot " if first.kind == "number" else " ") + self._text(span)
        if first.kind == "number" and self._text(first.span) == "1":
            span, new = first.span, factor
        return Edit(f"factor: {factor} inserted", ((span, new),))

    def _takes_factor(self, term: Term) -> bool:
        return self._text(term.span) != "0"

    def _takes_exponent(self, factor: Factor) -> bool:
        return factor.kind != "operator" or self._text(factor.body) in RAISED_FUNCTIONS

    def _exponent(self, factor: Factor) -> tuple[Span, Argument] | None:
        """The exponent with its caret, unless it is a star or a prime."""
        if "^" not in factor.scripts or not self._takes_exponent(factor):
            return None
        start, argument = factor.scripts["^"]
        is_mark = self._text(argument.inside).strip() in (
            "*",
            r"\ast",
            r"\star",
            r"\prime",
            r"\top",
        )
        return None if is_mark else (Span(start, argument.whole.end), argument)

    def _name(self, factor: Factor) -> str:
        """A name with its accents and subscript, and without its exponent."""
        if (exponent := self._exponent(factor)) is None:
            return self._text(factor.span)
        start, end = factor.span
        return self._text(Span(start, exponent[0].start)) + self._text(Span(exponent[0].end, end))

    def _renamed(self, kind: str, factors: list[Factor], name: str) -> Edit:
        replacements = []
        for factor in factors:
            exponent = self._exponent(factor)
            base = f"({name})" if exponent and "^" in name else name
            replacements.append((factor.span, base + (self._text(exponent[0]) if exponent else "")))
        throughout = " throughout" * (len(factors) > 1)
        return Edit(f"{kind}: {self._name(factors[0])} to {name}{throughout}", tuple(replacements))

    def _signs(self) -> Iterator[Edit]:
        for span in self._rows[0].relations:
            for other in OTHER_RELATIONS.get(self._text(span), ()):
                yield self._replace("relation", span, other)
        for term in reversed(self._terms):
            if term.sign and not term.opens:
                yield self._replace("sign", term.sign, "-" if self._text(term.sign) == "+" else "+")
            elif term.sign:
                yield self._replace("sign", term.sign, "" if self._text(term.sign) == "-" else "-")
        for term in reversed(self._terms):
            if not term.sign and self._takes_factor(term):
                span = (
                    term.span
                    if term.span in self._unbraced
                    else Span(term.span.start, term.span.start)
                )
                yield Edit("sign: - inserted", ((span, "-" + self._text(span)),))

    def _numbers(self) -> Iterator[Edit]:
        for factor in reversed(self._factors):
            if factor.kind == "number" and (text := self._text(factor.body)).isdigit():
                n = int(text)
                for other in dict.fromkeys((n - 1, n + 1, 1, 2, 3, n + 2, n - 2, 2 * n, n // 2)):
                    if 0 < other != n:
                        yield self._replace("number", factor.body, str(other))

        for term in self._rows[0].terms[-1:]:
            if term.opens and self._text(term.span) == "1":
                yield self._replace("number", term.span, "0")

    def _exponents(self) -> Iterator[Edit]:
        for factor in reversed(self._factors):
            if exponent := self._exponent(factor):
                span, argument = exponent
                yield self._replace("exponent", span, "")._replace(
                    replacements=((factor.span, self._name(factor)),)
                )
                text = self._text(argument.inside)
                if not text.strip("- ").isdigit():
                    for shift in (" - 1", " + 1"):
                        yield self._replace("exponent", argument.inside, text + shift)
                if len(argument.row.terms) > 1 or text.strip().isdigit() or len(text) < 9:
                    yield self._replace(
                        "exponent",
                        argument.inside,
                        f"1/({text})" if len(argument.row.terms) > 1 else f"1/{text}",
                    )
            elif (
                self._takes_exponent(factor)
                and "^" not in factor.scripts
                and self._text(factor.span) not in ("0", "1")
            ):
                text = self._text(factor.span)
                base = rf"\left({text}\right)" if factor.kind == "fraction" else text
                for power in ("2", "3", "{-1}"):
                    yield self._replace("exponent", factor.span, f"{base}^{power}")

    def _known_marks(self) -> Iterator[Edit]:
        """A name for another that has the same letter."""
        for factor in reversed(self._named):
            own = self._name(factor)
            for name in self._names:
                if name != own and _letter(name) == _letter(own):
                    kind = "subscript" if name.split("_")[0] == own.split("_")[0] else "accent"
                    yield self._renamed(kind, [factor], name)

    def _marks(self) -> Iterator[Edit]:
        """Subscripts, accents and stars, in one place or in all."""
        subscripts = {self._text(f.scripts["_"][1].inside) for f in self._named if "_" in f.scripts}
        characters = sorted(
            {each for text in subscripts for each in text if each.isalnum()} | set("012")
        )
        for name in dict.fromkeys(map(self._name, reversed(self._named))):
            places = [factor for factor in reversed(self._named) if self._name(factor) == name]
            for kind, other in self._variants(places[0], characters):
                for group in [[each] for each in places] + [places] * (len(places) > 1):
                    yield self._renamed(kind, group, other)
        for old, new in ((a, b) for a in characters for b in characters if a != b and a.isalpha()):
            spans = (f.scripts["_"][1].inside for f in self._named if "_" in f.scripts)
            changed = tuple(
                (s, self._text(s).replace(old, new)) for s in spans if old in self._text(s)
            )
            yield Edit(f"subscript: {old} to {new} throughout", changed)

    def _variants(self, factor: Factor, characters: list[str]) -> Iterator[tuple[str, str]]:
        name, body = self._name(factor), self._text(factor.body)
        scripts = name[len(body) :]
        accented = any(body.startswith(accent) for accent in ACCENTS) and factor.arguments
        letter = self._text(factor.arguments[0].inside) if accented else body
        for other in (letter, *(f"{accent}{{{letter}}}" for accent in USUAL_ACCENTS)):
            used = other == letter or accented or any(other.split("{")[0] in n for n in self._names)
            if used and other != body:
                yield "accent", other + scripts
        if scripts:
            bodies = dict.fromkeys(self._text(each.body) for each in self._named)
            yield from (("symbol", other + scripts) for other in bodies if other != body)
        if "^" in name:
            yield "accent", re.sub(r"\^(\{[^{}]*\}|\*|\\[a-z]+)", "", name)
        if "_" in factor.scripts:
            old = self._text(factor.scripts["_"][1].inside)
            others = [old[:k] + c + old[k + 1 :] for k in range(len(old)) for c in characters]
            others += [old[::-1], *(c * len(old) for c in characters)]
            whole = "_" + self._text(factor.scripts["_"][1].whole)
            for other in dict.fromkeys(others if old.isalnum() and len(old) < 4 else ()):
                if other != old:
                    yield (
                        "subscript",
                        name.replace(whole, f"_{other}" if len(other) == 1 else f"_{{{other}}}"),
                    )

    def _deletions(self) -> Iterator[Edit]:
        for term in reversed(self._terms):
            for factor in term.factors:
                if len(term.factors) > 1 and factor.kind != "operator":
                    yield self._replace("factor", factor.span, "")
                elif factor.kind not in ("number", "operator"):
                    yield self._replace("factor", factor.span, "1")
        for row in self._rows:
            for first, second in pairwise(row.terms):
                if second.sign and not second.opens:
                    yield self._replace("term", Span(second.sign.start, second.span.end), "")
                    if first.opens:
                        end = (
                            second.span.start
                            if self._text(second.sign) == "+"
                            else second.sign.start
                        )
                        yield self._replace("term", Span((first.sign or first.span).start, end), "")

    def _brackets(self) -> Iterator[Edit]:
        for factor in reversed(self._factors):
            inside = [self._text(argument.inside) for argument in factor.arguments]
            if factor.kind == "group":
                yield self._replace("bracket", factor.body, inside[0])
                yield from self._narrowed(factor)
            elif factor.kind == "fraction":
                yield self._replace(
                    "fraction", factor.body, rf"\frac{{{inside[1]}}}{{{inside[0]}}}"
                )
            elif factor.kind == "root":
                yield self._replace("root", factor.body, f"({inside[-1]})")
        for row in self._rows:
            yield from self._widened(row)
        for term in self._rows[0].terms:
            if all(factor.kind in ("name", "group") for factor in term.factors):
                yield self._replace("absolute value", term.span, f"|{self._text(term.span)}|")

    def _narrowed(self, group: Factor) -> Iterator[Edit]:
        """One of a group's brackets, moved inwards."""
        inside, terms = group.arguments[0].inside, group.arguments[0].row.terms
        scripts = self._text(Span(group.body.end, group.span.end))
        cuts = [term.span.end for term in terms[:-1]]
        cuts += [factor.span.end for factor in terms[-1].factors[:-1]] if terms else []
        for cut in cuts:
            kept, rest = self._text(Span(inside.start, cut)), self._text(Span(cut, inside.end))
            yield self._replace("bracket", group.span, f"({kept}){scripts}{rest}")
        for cut in [factor.span.start for term in terms for factor in term.factors][1:]:
            rest, kept = self._text(Span(inside.start, cut)), self._text(Span(cut, inside.end))
            yield self._replace("bracket", group.body, f"{rest}({kept})")

    def _widened(self, row: Row) -> Iterator[Edit]:
        """Brackets around a run of terms, which are new or are moved outwards."""
        for first, last in combinations(range(len(row.terms)), 2):
            run = row.terms[first : last + 1]
            if len(run) > 5 or any(term.opens for term in run[1:]):
                continue
            for factor in run[0].factors:
                ends = [each.span.end for each in run[-1].factors]
                ends += [each.body.end for each in run[-1].factors if self._exponent(each)]
                for end in ends:
                    span = Span(factor.span.start, end)
                    yield self._replace("bracket", span, f"({self._text(span)})")
                for end in ends if factor.kind == "group" else ():
                    rest = self._text(Span(factor.span.end, end))
                    scripts = self._text(Span(factor.body.end, factor.span.end))
                    new = f"({self._text(factor.arguments[0].inside)}{rest}){scripts}"
                    yield self._replace("bracket", Span(factor.span.start, end), new)
            for group in (factor for factor in run[-1].factors if factor.kind == "group"):
                for start in (factor.span.start for factor in run[0].factors):
                    before = self._text(Span(start, group.span.start))
                    new = f"({before}{self._text(group.arguments[0].inside)})"
                    yield self._replace("bracket", Span(start, group.body.end), new)
        for term in row.terms:
            for first_factor, factor in combinations(term.factors, 2):
                slashed = any(self._text(each.span) == "/" for each in term.factors)
                if "operator" not in (first_factor.kind, factor.kind) and (
                    slashed or self._exponent(factor)
                ):
                    span = Span(first_factor.span.start, factor.body.end)
                    yield self._replace("bracket", span, f"({self._text(span)})")

    def _symbols(self) -> Iterator[Edit]:
        for name in self._names:
            for factor in reversed(self._named):
                if self._name(factor) != name:
                    yield self._renamed("symbol", [factor], name)
        for factor in reversed(self._named):
            yield self._renamed("symbol", [factor], f"(1 - {self._name(factor)})")
        for term in self._terms:
            pairs = combinations((f for f in term.factors if f.kind == "name"), 2)
            yield from (self._exchanged(*pair) for pair in pairs if len(term.factors) < 4)
        for row in self._rows:
            for first, second in pairwise(row.terms):
                if second.sign and not second.opens and self._text(second.sign) == "-":
                    both = (
                        (first.span, self._text(second.span)),
                        (second.span, self._text(first.span)),
                    )
                    yield Edit("two terms exchanged", both)

    def _exchanged(self, first: Factor, second: Factor) -> Edit:
        names = self._name(first), self._name(second)
        edits = self._renamed("", [first], names[1]), self._renamed("", [second], names[0])
        return Edit(
            f"symbol: {names[0]} and {names[1]} exchanged",
            edits[0].replacements + edits[1].replacements,
        )

    def _insertions(self) -> Iterator[Edit]:
        for factor in ("2", *self.factors()):
            for term in filter(self._takes_factor, reversed(self._terms)):
                yield self._prefix(term, factor)
        for number in (each for each in self._factors if each.kind == "number"):
            yield from (self._replace("symbol", number.body, name) for name in self._names)


def _letter(name: str) -> str:
    parts = re.findall(r"\\[A-Za-z]+|[A-Za-z]", name)
    return next((str(part) for part in parts if part not in ACCENTS), name)


def _joined(before: str, after: str) -> str:
    """With a space where a letter would run into a command, or a digit into a digit or a name."""
    command = after[:1].isalpha() and _ENDS_IN_COMMAND.search(before[-20:])
    return before + " " * bool(command or (after[:1].isdigit() and before[-1:].isalnum())) + after
