"""Parameter values at which a formula divides by zero, and whether it has a limit there."""

from dataclasses import dataclass

from sympy import Dummy, Expr, Pow, Symbol, factor_list, fraction, log, together

from kmenta.derive.formula.atoms import Atoms, factored_atoms, tidy
from kmenta.derive.formula.function import UserFunction
from kmenta.derive.formula.series import SingularError, coefficients


@dataclass(frozen=True)
class Singularity:
    """``limit`` is that of ln Y (or of an implicit equation), and None if none was found."""

    parameter: Symbol
    value: Expr
    limit: Expr | None
    residue: Expr | None = None


def singularities(function: UserFunction) -> list[Singularity]:
    """Each zero of a denominator that is linear in a parameter and free of the inputs."""
    body = function.equation if function.log_output is None else function.log_output
    found, t = [], Dummy("t", real=True)
    for parameter, value in _zeros(body, function.parameters):
        atoms = Atoms()
        try:
            (limit,) = coefficients(body.xreplace({parameter: value + t}), t, 0, atoms)
        except SingularError as error:
            plain = error.residue is not None and not error.residue.has(*function.variables)
            residue = factored_atoms(error.residue) if plain else None
            found.append(Singularity(parameter, value, None, residue))
        else:
            limit = atoms.restored(limit)
            by_logs = limit.expand().collect(sorted(limit.atoms(log), key=str), tidy)
            found.append(
                Singularity(parameter, value, min(by_logs, tidy(limit), key=Expr.count_ops))
            )
    return found


def _zeros(body: Expr, parameters: tuple[Symbol, ...]) -> list[tuple[Symbol, Expr]]:
    zeros = set()
    for power in body.atoms(Pow):
        divisor = power.base
        if not (power.exp.is_Integer and power.exp < 0 and divisor.is_rational_function()):
            continue
        for factor, _ in factor_list(fraction(together(divisor))[0])[1]:
            linear = [p for p in parameters if factor.diff(p).is_number and factor.has(p)]
            if linear and factor.free_symbols <= set(parameters):
                zeros.add((linear[0], (linear[0] - factor / factor.diff(linear[0])).expand()))
    return sorted(zeros, key=str)
