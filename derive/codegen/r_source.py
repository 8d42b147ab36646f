"""Kernels as base R source."""

from collections.abc import Sequence

from sympy import Expr, MatrixBase

from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.codegen.printers import RPrinter
from kmenta.output import printable

_SUPPORT = {
    "select_where": """\
select_where <- function(test, yes, no) {
  ifelse(rep_len(test, max(length(test), length(yes), length(no))), yes, no)
}
""",
    "log_add_exp": "log_add_exp <- function(a, b) pmax(a, b) + log1p(exp(-abs(a - b)))\n",
}


def comment(text: str) -> str:
    """``text`` as R comment lines."""
    return "".join(f"# {printable(line)}".rstrip() + "\n" for line in text.splitlines())


def function_source(kernel: Kernel) -> str:
    """One kernel as a function. Scalar outputs are vectorised; matrices take scalar arguments."""
    printer = RPrinter()
    assignments, outputs = kernel.program()
    body = [f"{printer.text(symbol)} <- {printer.text(value)}" for symbol, value in assignments]
    results = {printer.name(name): _result(printer, value) for name, value in outputs.items()}
    if len(results) == 1:
        body += results.values()
    else:
        body.append(f"list({', '.join(f'{name} = {text}' for name, text in results.items())})")
    arguments = ", ".join(map(printer.text, kernel.arguments))
    lines = "".join(f"  {line}\n" for line in body)
    head = f"{printer.name(kernel.name)} <- function({arguments})"
    return f"{comment(kernel.doc)}{head} {{\n{lines}}}\n"


def _result(printer: RPrinter, output: Expr | MatrixBase) -> str:
    if not isinstance(output, MatrixBase):
        return printer.text(output)
    entries = f"c({', '.join(map(printer.text, output))})"
    return entries if output.cols == 1 else f"matrix({entries}, {output.rows}, byrow = TRUE)"


def standalone_source(about: str, kernels: Sequence[Kernel]) -> str:
    """A script of kernels that needs no package."""
    functions = [function_source(kernel) for kernel in kernels]
    support = [code for name, code in _SUPPORT.items() if any(name in f for f in functions)]
    return "\n".join([comment(about), *support, *functions])
