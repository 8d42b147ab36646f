"""All that is derived from a user's function, step by step, each step under a time limit."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sympy import Add, Eq, Expr, Symbol, latex, nan, sstr, zoo

from kmenta.derive.derivation import Derivation, Formula
from kmenta.derive.formula.atoms import tidy
from kmenta.derive.formula.elasticities import elasticities
from kmenta.derive.formula.elimination import Coefficients, Elimination, linear_identities
from kmenta.derive.formula.expansion import Expansion, Point, expand_about, place
from kmenta.derive.formula.function import UserFunction
from kmenta.derive.formula.identification import Identification, generic_point, identify
from kmenta.derive.formula.singularities import Singularity, singularities
from kmenta.derive.formula.time_limit import Item, within
from kmenta.derive.typesetting import typeset
from kmenta.errors import InputError

_SHARE_FOR_SHORTENING = 0.25  # of the time limit: a longer elasticity is still right


def derive_all(function: UserFunction, point: Point, order: int, seconds: float) -> Derivation:
    """The function's limits, expansion, identification, identities and elasticities."""
    report = _Report(function, seconds)
    report.state_function()
    for singularity in report.step("search for singularities", singularities, function):
        report.state_singularity(singularity)
    try:
        expansions = report.step("expansion", _once, expand_about, function, point, order)
    except InputError as error:
        if any(point.get(x) != 1 for x in function.inputs):
            raise
        expansions = []  # the default point does not suit, which is no reason to give nothing
        report.notes.append(str(error))
    for expansion in expansions:
        coefficients = report.state_expansion(expansion, point, order)
        for found in report.step("identification", _once, identify, function, expansion):
            report.state_identification(found, order)
            if found.linear:
                report.state_elimination(expansion, coefficients, found)
    report.state_elasticities()
    title = f"The {'cost' if function.cost else 'production'} function {report.equation}"
    return Derivation(title, report.formulas, report.notes, report.extra)


def _once(work: Callable[..., Item], *arguments: Any) -> Iterator[Item]:
    yield work(*arguments)


def _unchanged(value: Expr) -> Expr:
    return value


def _listed(symbols: Iterable[Symbol]) -> str:
    return ", ".join(map(str, symbols)) or "none"


def _eliminate(
    function: UserFunction, expansion: Expansion, coefficients: Coefficients
) -> Iterator[Eq | tuple[Symbol, Expr]]:
    """Identities, the linear ones first, and then each parameter with its value."""
    tied = linear_identities(coefficients)
    yield from (Eq(name, value, evaluate=False) for name, value in tied.items())
    free = {name: value for name, value in coefficients.items() if name not in tied}
    unknowns = [*function.parameters, *filter(None, [expansion.anchor])]
    point = generic_point(function, expansion)
    elimination = Elimination(free, expansion.constraint, unknowns, point)
    yield from elimination.identities()
    yield from elimination.recovered().items()


@dataclass
class _Report:
    function: UserFunction
    seconds: float
    formulas: list[Formula] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=lambda: {"unfinished": [], "singularities": []})

    @property
    def equation(self) -> str:
        return f"{sstr(self.function.left)} = {sstr(self.function.right)}"

    def step(self, name: str, work: Callable[..., Iterable[Item]], *arguments: Any) -> list[Item]:
        items, finished = within(self.seconds, work, *arguments)
        if not finished:
            self.extra["unfinished"].append(name)
            self.notes.append(
                f"The {name} ran past the time limit of {self.seconds:g} s and was stopped, so "
                "what follows from it is incomplete. Raise --time-limit, or lower --order."
            )
        return items

    def state_function(self) -> None:
        function = self.function
        roles = {"inputs": function.inputs, "parameters": function.parameters}
        roles |= {"known": tuple(function.known)} if function.known else {}
        self.extra |= {role: list(map(str, symbols)) for role, symbols in roles.items()}
        self.notes.append(" ".join(f"{k.title()}: {_listed(v)}." for k, v in roles.items()))
        if function.level is None:
            sides = Eq(function.left, function.right, evaluate=False)
            self.formulas.append(Formula("equation", sides, "The function, implicitly"))
        else:
            symbol = latex(function.output)
            self.formulas.append(Formula("level", function.level, "The function", symbol))

    def state_singularity(self, found: Singularity) -> None:
        where, limit = f"{found.parameter} = {found.value}", found.limit
        removable = limit is not None
        self.extra["singularities"].append(
            {"parameter": str(found.parameter), "value": str(found.value), "removable": removable}
        )
        if limit is None:
            unless = "" if found.residue is None else f", unless {sstr(found.residue)} = 0"
            self.notes.append(f"At {where} it divides by zero, and has no power series{unless}.")
            return
        name = f"limit_{found.parameter}"
        name += f"_{len(self.formulas)}" if any(f.name == name for f in self.formulas) else ""
        self.notes.append(f"At {where} it has a removable singularity: use {name} there.")
        y = self.function.output
        if self.function.log_output is None:
            value = Eq(limit, 0, evaluate=False)
            self.formulas.append(Formula(name, value, f"The equation's limit at {where}"))
        else:
            symbol = rf"\lim_{{{latex(found.parameter)} \to {latex(found.value)}}} \ln {latex(y)}"
            self.formulas.append(Formula(name, limit, f"The limit of ln {y} at {where}", symbol))

    def state_expansion(self, expansion: Expansion, point: Point, order: int) -> Coefficients:
        y, terms = self.function.output, expansion.terms
        used = self.function.equation.free_symbols | expansion.value.free_symbols
        stems = {symbol.name.rpartition("_")[0] for symbol in used}
        stem = next(s for s in ("c", "b", "a", "_".join(sorted(stems)) + "c") if s not in stems)
        names = [Symbol(f"{stem}_{k}", real=True) for k in range(len(terms))]
        form = Add(*(name * term.regressor for name, term in zip(names, terms, strict=True)))
        note = f"The expansion of ln {y} to order {order} about {place(point)}"
        self.formulas.append(Formula("expansion", expansion.value, note, rf"\ln {latex(y)}"))
        self.formulas.append(Formula("regression", form, "As a regression", rf"\ln {latex(y)}"))
        coefficients = {name: term.coefficient for name, term in zip(names, terms, strict=True)}
        self.formulas += [Formula(name.name, value) for name, value in coefficients.items()]
        if expansion.anchor is not None:
            anchored = Eq(expansion.constraint, 0, evaluate=False)
            note = f"{expansion.anchor} is the output at that point"
            self.formulas.append(Formula("anchor", anchored, note))
        self.extra |= {
            "order": order,
            "about": {str(symbol): sstr(value) for symbol, value in point.items()},
            "coefficients": [sstr(term.coefficient) for term in terms],
            "regressors": [sstr(term.regressor) for term in terms],
        }
        return coefficients

    def state_identification(self, found: Identification, order: int) -> None:
        lost = [p for p in self.function.parameters if p not in found.identified]
        self.extra["identified"] = list(map(str, found.identified))
        self.extra["not_identified"] = list(map(str, lost))
        note = f"Order {order} identifies, locally and for almost all values: "
        note += f"{_listed(found.identified)}."
        if lost:
            joint = found.rank - len(found.identified)
            note += f" Not identified: {_listed(lost)}"
            note += f"; only {joint} combination(s) of them can be estimated." if joint else "."
        self.notes.append(note)
        if not found.linear:
            self.notes.append(
                "The regressors hold parameters or depend on each other, so this is no linear "
                "regression, and its coefficients have no identities to test."
            )

    def state_elimination(
        self, expansion: Expansion, coefficients: Coefficients, found: Identification
    ) -> None:
        items = self.step("elimination", _eliminate, self.function, expansion, coefficients)
        values: dict[Symbol, Expr] = dict(item for item in items if isinstance(item, tuple))
        identities = [item for item in items if not isinstance(item, tuple)]
        solved = [parameter for parameter in found.identified if parameter in values]
        for at, parameter in enumerate(solved):
            note = "" if at else "The parameters from the coefficients"
            name = f"recovered_{parameter}"
            self.formulas.append(Formula(name, values[parameter], note, typeset(parameter)))
        for at, identity in enumerate(identities):
            note = "" if at else "Restrictions on the coefficients"
            self.formulas.append(Formula(f"identity_{at + 1}", identity, note))
        self.extra["identities"] = [sstr(each.lhs - each.rhs) for each in identities]
        if unsolved := [parameter for parameter in found.identified if parameter not in values]:
            self.notes.append(f"No unique closed form was found for: {_listed(unsolved)}.")
        count = len(coefficients) - found.rank
        missed = f", of which {len(identities)} were found" if len(identities) < count else ""
        self.notes.append(f"Restrictions on the {len(coefficients)} coefficients: {count}{missed}.")

    def state_elasticities(self) -> None:
        budget = self.seconds * _SHARE_FOR_SHORTENING
        short, finished = within(budget, elasticities, self.function, tidy)
        if not finished:
            plain = self.step("work on elasticities", elasticities, self.function, _unchanged)
            short += plain[len(short) :]
        undefined = [each.name for each in short if each.value.has(zoo, nan)]
        self.formulas += [each for each in short if each.name not in undefined]
        if undefined:
            listed = ", ".join(undefined)
            self.notes.append(f"Infinite or undefined, as for perfect substitutes: {listed}.")
