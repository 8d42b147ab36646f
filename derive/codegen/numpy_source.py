"""Kernels as typed NumPy source."""

import textwrap
from collections.abc import Sequence

from sympy import Expr, MatrixBase, Piecewise, count_ops

from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.codegen.printers import NumPyPrinter

ARRAY_SUPPORT = '''\
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Value = Any  # a number, or an array that broadcasts against the other arguments


def prepare(*arguments: Value) -> tuple[tuple[int, ...], list[Any]]:
    """The arguments' common shape, and the arguments as floats that obey NumPy's rules."""
    values: list[Any] = [np.asarray(argument, float)[()] for argument in arguments]
    shapes = {value.shape: value for value in values}
    return shapes.popitem()[0] if len(shapes) == 1 else np.broadcast(*shapes.values()).shape, values


def fill(shape: tuple[int, ...], value: Value) -> Array:
    """A result at the full shape, even where it depends on few of the arguments."""
    whole = getattr(value, "shape", None) == shape
    result: Array = value if whole else np.full(shape, value, float)
    return result


def stack(shape: tuple[int, ...], axes: tuple[int, ...], entries: list[Value]) -> Array:
    """A vector or matrix on the trailing axes, from its entries row by row."""
    if not shape:
        return np.fromiter(entries, float, len(entries)).reshape(axes)
    result = np.empty((len(entries), *shape))
    for index, entry in enumerate(entries):
        result[index] = entry
    return result.transpose(*range(1, result.ndim), 0).reshape(shape + axes)
'''


def docstring(text: str, indent: str = "") -> str:
    """``text`` as a docstring that no character of it can close."""
    safe = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    safe = safe.replace("\\", "\\\\").replace('"', '\\"')
    return textwrap.indent(f'"""{safe}\n"""' if "\n" in safe else f'"""{safe}"""', indent)


def function_source(kernel: Kernel) -> str:
    """One kernel as a function. It needs the names that ``ARRAY_SUPPORT`` defines."""
    printer = NumPyPrinter()
    assignments, outputs = kernel.program()
    names = [printer.name(symbol.name) for symbol in kernel.arguments]
    values = [value for _, value in assignments]
    for output in outputs.values():
        values.extend(output if isinstance(output, MatrixBase) else [output])

    body = [f"{printer.text(symbol)} = {printer.text(value)}" for symbol, value in assignments]
    results = [_result(printer, output) for output in outputs.values()]
    if len(results) == 1:
        body.append(f"return {results[0]}")
    else:
        listed = zip(outputs, results, strict=True)
        lines = [f"{text},  # {printer.name(name)}" for name, text in listed]
        body += ["return (", textwrap.indent("\n".join(lines), "    "), ")"]
    code = "\n".join(body)
    if any(value.has(Piecewise) for value in values):
        quiet = 'with np.errstate(all="ignore"):  # the cases not chosen are computed too\n'
        code = quiet + textwrap.indent(code, "    ")
    if names:
        code = f"shape, [{', '.join(names)}] = prepare({', '.join(names)})\n{code}"
    else:
        code = f"shape = ()\n{code}"

    returns = "Array" if len(outputs) == 1 else f"tuple[{', '.join(['Array'] * len(outputs))}]"
    about = (
        f"{kernel.doc}\n\nReturns {', '.join(outputs)}. "
        f"Operations: {sum(count_ops(value) for value in values)}."
    )
    signature = ", ".join(f"{name}: Value" for name in names)
    return (
        f"def {printer.name(kernel.name)}({signature}) -> {returns}:\n"
        f"{docstring(about, '    ')}\n{textwrap.indent(code, '    ')}\n"
    )


def _result(printer: NumPyPrinter, output: Expr | MatrixBase) -> str:
    if not isinstance(output, MatrixBase):
        return f"fill(shape, {printer.text(output)})"
    axes = output.shape[:1] if output.cols == 1 else output.shape
    rows = [", ".join(map(printer.text, row)) for row in output.tolist()]
    return f"stack(shape, {axes}, [\n" + "".join(f"    {row},\n" for row in rows) + "])"


def standalone_source(about: str, kernels: Sequence[Kernel]) -> str:
    """A module of kernels that needs NumPy alone."""
    return "\n\n".join([f"{docstring(about)}\n\n{ARRAY_SUPPORT}", *map(function_source, kernels)])
