"""Every generated function against its SymPy source at 50 digits. New ones join unasked."""

import ast
import inspect
import pkgutil
from functools import cache
from importlib import import_module

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from kmenta.derive.codegen.catalogue import generated_files, kernels_of, module_names
from kmenta.numeric import generated

EXACT = {"log1p": mpmath.log1p, "expm1": mpmath.expm1}
EXACT["logaddexp"] = lambda a, b: mpmath.log(mpmath.exp(a) + mpmath.exp(b))
FILES = [m.name for m in pkgutil.iter_modules(generated.__path__) if m.name != "_arrays"]


def functions_in(name):
    module = import_module(f"{generated.__name__}.{name}")
    return {
        k: f for k, f in vars(module).items() if getattr(f, "__module__", "") == module.__name__
    }


@cache
def oracle(module, name):
    """The kernel's description, and its source as a function of floats."""
    (kernel,) = (k for k in kernels_of(module) if k.name == name)
    entries = [entry for value in kernel.reference().values() for entry in sympy.Matrix([value])]
    exact = sympy.lambdify(list(kernel.arguments), entries, [EXACT, "mpmath"], cse=True)

    def at(point):
        with mpmath.workdps(50):
            try:
                return np.array([float(value) for value in exact(*map(mpmath.mpf, point))])
            except (ZeroDivisionError, TypeError):  # a pole or a complex value
                return np.array([np.nan])

    return kernel, at


def flat(result, leading=()):
    parts = result if isinstance(result, tuple) else (result,)
    return np.concatenate([np.reshape(part, (*leading, -1)) for part in parts], axis=-1)


def agrees(kernel, got, exact):
    return bool((np.abs(got - exact) <= kernel.accuracy * np.maximum(1, np.abs(exact))).all())


def points(kernel):
    # A fine grid keeps the source's own cancellation well inside of 50 digits.
    shares = st.integers(0, 10**9).map(lambda step: step / 10**9)
    boxes = kernel.arguments.values()
    return st.tuples(*(shares.map(lambda s, a=a, b=b: a + s * (b - a)) for a, b in boxes))


def scattered(kernel, count):
    low, high = np.array(list(kernel.arguments.values()), float).T
    return np.random.default_rng(0).uniform(low, high, (count, len(low)))


def test_every_generated_file_has_a_derivation():
    assert sorted(FILES) == module_names()


@pytest.mark.parametrize("module", FILES)
class TestModule:
    def test_is_up_to_date(self, module):
        text = inspect.getsource(import_module(f"{generated.__name__}.{module}"))
        assert text == generated_files([module])[f"{module}.py"], "run `kmenta generate`"

    def test_matches_its_source_at_fifty_digits(self, module):
        for name, function in functions_in(module).items():
            self.hold(function, *oracle(module, name))

    @staticmethod
    def hold(function, kernel, source):
        @given(points(kernel))
        def matches(point):
            exact = source(point)
            assume(np.isfinite(exact).all())
            assert agrees(kernel, flat(function(*point)), exact), kernel.name

        matches()

    def test_broadcasts_over_leading_axes(self, module):
        for name, function in functions_in(module).items():
            kernel, source = oracle(module, name)
            rows = scattered(kernel, 6)
            rows[:, 0] = rows[0, 0]
            arguments = [column.reshape(2, 3) for column in rows.T]
            if len(arguments) > 1:
                arguments[0] = rows[0, 0]
            got = flat(function(*arguments), (2, 3)).reshape(6, -1)
            assert agrees(kernel, got, np.array([source(row) for row in rows])), name
            single = function(*rows[0, :, None, None])
            assert (single[0] if isinstance(single, tuple) else single).shape[:2] == (1, 1)

    def test_a_corrupted_kernel_is_noticed(self, module):
        for name, function in functions_in(module).items():
            kernel, source = oracle(module, name)
            rows = scattered(kernel, 12)
            exact = np.array([source(row) for row in rows])
            mutants = list(corruptions(function))
            assert mutants, name
            for mutant in mutants:
                assert not agrees(kernel, flat(mutant(*rows.T), (12,)), exact), name


def corruptions(function):
    """Copies of a kernel, each with one of its results off by one part in a million."""
    tree = ast.parse(inspect.getsource(function))
    for call in [node for node in ast.walk(tree) if isinstance(node, ast.Call)]:
        if getattr(call.func, "id", "") in ("fill", "stack"):
            holder = call.args if call.func.id == "fill" else call.args[-1].elts
            intact = holder[-1]
            holder[-1] = ast.parse(f"({ast.unparse(intact)}) * 1.000001 + 1e-6").body[0].value
            scope = dict(function.__globals__)
            exec(ast.unparse(tree), scope)
            holder[-1] = intact
            yield scope[function.__name__]
