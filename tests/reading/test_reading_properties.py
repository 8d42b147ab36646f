from contextlib import suppress

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from kmenta import InputError
from kmenta.proofs.reading import read_expression, reader_for
from kmenta.proofs.reading.tex_files import read_tex
from kmenta.proofs.reports.relations import latex_of

NAMES = ["x", "K", r"\delta", r"\hat{S}_{12}", "x'_{0i}", "k^{*}", r"\bar{z}_{p}", "c_{t+1}"]
SYMBOLS = st.sampled_from([sp.Symbol(name, real=True) for name in NAMES])
POINT = {sp.Symbol(name, real=True): sp.Rational(7 + k, 11) for k, name in enumerate(NAMES)}
EXPRESSIONS = st.recursive(
    SYMBOLS | st.fractions(1, 9, max_denominator=4).map(sp.Rational),
    lambda parts: st.one_of(
        st.builds(lambda p, q: p + q, parts, parts),
        st.builds(lambda p, q: p - q, SYMBOLS, parts),
        st.builds(lambda p, q: p * q, parts, parts),
        st.builds(lambda p, q: p / (1 + q**2), parts, parts),
        st.builds(lambda p, q: p**q, SYMBOLS, parts),
        st.builds(lambda f, p: f(1 + p**2), st.sampled_from([sp.log, sp.sqrt, sp.sin]), parts),
        st.builds(lambda f, p, q: f(p - q), st.sampled_from([sp.exp, sp.Abs]), SYMBOLS, parts),
    ),
    max_leaves=8,
)
FRAGMENTS = [
    r"x",
    r"y",
    r"f",
    r"A",
    r"d",
    r"e",
    r"I",
    r"E",
    r"1",
    r"2",
    r"0",
    r"0.5",
    r"+",
    r"-",
    r"=",
    r"<",
    r"/",
    r"*",
    r"^",
    r"_",
    r"'",
    r"!",
    r"(",
    r")",
    r"[",
    r"]",
    r"{",
    r"}",
    r"|",
    r",",
    r";",
    r".",
    r"&",
    r"\\",
    r"\,",
    r"\frac",
    r"\sqrt",
    r"\ln",
    r"\max",
    r"\det",
    r"\sum",
    r"\prod",
    r"_{i=1}^n",
    r"_{i=1}^2",
    r"x_i",
    r"\lim_{x\to0}",
    r"\int",
    r"_0^1",
    r"dx",
    r"\partial",
    r"\frac{d}{dx}",
    r"\hat",
    r"\left(",
    r"\right)",
    r"\left.",
    r"\right|",
    r"_{x=0}",
    r"\infty",
    r"\in",
    r"\mathbb{R}",
    r"\dots",
    r"\text{if}",
    r"\text",
    r"\quad",
    r"\approx",
    r"O",
    r"\top",
    r"\begin{pmatrix}",
    r"\end{pmatrix}",
    r"\begin{cases}",
    r"\end{cases}",
    r"\Delta",
    r"\over",
    r"\implies",
    r"ρ",
    r"²",
    r"−",
    r"̂",
    r"\%",
    r"\E",
]
SOUP = st.lists(st.sampled_from(FRAGMENTS), max_size=9).map(" ".join)
CONTEXT = ["f(x) = x^2", r"A = \begin{pmatrix} 1 & x \\ 0 & 2 \end{pmatrix}"]


@settings(max_examples=150)
@given(EXPRESSIONS)
def test_print_then_parse_returns_the_same_expression(expression):
    read = reader_for()(latex_of(expression) + " = 0").relations[0].left
    # SymPy multiplies 2(a + b) out, so two builds of one expression can differ in form.
    assert read == expression or abs((read - expression).evalf(40, subs=POINT, chop=True)) < 1e-30


@settings(max_examples=600)
@given(SOUP | st.text(max_size=20))
def test_arbitrary_text_ends_in_a_result_or_a_clear_error(text):
    for attempt in (
        lambda: reader_for(define=CONTEXT)(f"{text} = y"),
        lambda: reader_for(assume=[text])("x = y"),
        lambda: reader_for(define=[text])("x = y"),
        lambda: read_expression(text),
        lambda: read_tex(rf"\begin{{align}} a &= b \\ {text} \end{{align}}", "a.tex", "a.tex"),
    ):
        with suppress(InputError):
            attempt()
