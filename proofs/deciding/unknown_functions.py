"""Unknown smooth functions, whose derivatives are further unknown functions."""

from functools import cache
from typing import Any

import sympy as sp


class Jet(sp.Function):  # type: ignore[misc]
    """The derivative of the function ``name``, ``orders[k]`` times in its k-th argument."""

    name: str
    orders: tuple[int, ...]
    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        orders = tuple(k + (place == argindex) for place, k in enumerate(self.orders, start=1))
        return jet(self.name, orders)(*self.args)

    def primitive(self) -> Any:
        """The function of one argument whose derivative this is."""
        return jet(self.name, (self.orders[0] - 1,))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        call = f"{type(self).__name__}({', '.join(map(printer.doprint, self.args))})"
        return call if exp is None else f"{call}^{{{exp}}}"


@cache
def jet(name: str, orders: tuple[int, ...]) -> Any:
    if len(orders) == 1 or not any(orders):
        shown = name + "'" * orders[0]
    else:
        places = ",".join(str(place) for place, k in enumerate(orders, start=1) for _ in range(k))
        shown = rf"\partial_{{{places}}} {name}"
    return type(shown, (Jet,), {"name": name, "orders": orders})


def value_symbol(node: sp.Expr) -> sp.Symbol:
    """The symbol for a member of a family, or for an unknown function at a point."""
    if isinstance(node, sp.Indexed):
        stem = f"{{{node.base.name}}}" if "_" in node.base.name else node.base.name
        return sp.Symbol(f"{stem}_{{{','.join(map(_shown, node.indices))}}}", real=True)
    return sp.Symbol(f"{type(node).__name__}({', '.join(map(_shown, node.args))})", real=True)


def _shown(argument: sp.Expr) -> str:
    tidied = sp.expand(argument, power_base=False, power_exp=False, log=False)
    return str(sp.latex(tidied, symbol_names={each: each.name for each in tidied.atoms(sp.Symbol)}))
