"""The committed kernels: which there are, and the text of their files.

Each module of ``kmenta.derive.kernels`` has a function ``kernels()`` that returns its list.
"""

import pkgutil
from functools import cache
from importlib import import_module

from kmenta.derive import kernels as package
from kmenta.derive.codegen.kernel import Kernel
from kmenta.derive.codegen.numpy_source import ARRAY_SUPPORT, docstring, function_source

_NOTICE = "Written by `kmenta generate`: change the derivation, not this file."


def module_names() -> list[str]:
    """The names that ``derive/kernels/`` and ``numeric/generated/`` share."""
    return sorted(module.name for module in pkgutil.iter_modules(package.__path__))


@cache
def kernels_of(name: str) -> tuple[Kernel, ...]:
    """Derive the kernels of one module."""
    return tuple(import_module(f"{package.__name__}.{name}").kernels())


def generated_files(names: list[str]) -> dict[str, str]:
    """The text of each named module's file, and of the files that they all need."""
    return {
        "__init__.py": docstring(f"NumPy kernels.\n\n{_NOTICE}") + "\n",
        "_arrays.py": docstring(f"Broadcasting for the kernels.\n\n{_NOTICE}")
        + f"\n\n{ARRAY_SUPPORT}",
    } | {f"{name}.py": _module_source(name) for name in names}


def _module_source(name: str) -> str:
    derivation = import_module(f"{package.__name__}.{name}")
    title = (derivation.__doc__ or name).splitlines()[0]
    code = "\n\n".join(map(function_source, kernels_of(name)))
    support = [call for call in ("fill", "prepare", "stack") if f" {call}(" in code]
    return (
        docstring(f"{title}\n\nDerived in {derivation.__name__}.\n{_NOTICE}")
        + ("\n\nimport numpy as np" if "np." in code else "")
        + f"\n\nfrom kmenta.numeric.generated._arrays import Array, Value, {', '.join(support)}"
        + f"\n\n\n{code}"
    )
