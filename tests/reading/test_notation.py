"""Each formula is set beside SymPy that was built by hand."""

import pytest
import sympy as sp

from kmenta import InputError
from kmenta.proofs.reading import read_expression, reader_for
from kmenta.proofs.statement import BigO, Power


def real(name):
    return sp.Symbol(name, real=True)


a, b, c, d, k, r, s, t, x, y, K, L = map(real, "abcdkrstxyKL")
alpha, delta, rho = map(real, [r"\alpha", r"\delta", r"\rho"])
i, n = sp.symbols("i n", integer=True)
xs = sp.IndexedBase("x", real=True)
MATRIX = r"A = \begin{pmatrix} a & b \\ c & d \end{pmatrix}"


def left_of(text, **context):
    return reader_for(**context)(text + " = 0").relations[0].left


def sides(text, **context):
    return [(each.left, each.right) for each in reader_for(**context)(text).relations]


def assumed(*texts):
    statement = reader_for(assume=texts)("x = x")
    return [(each.left, each.operator, each.right) for each in statement.assumptions]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\delta(1-\delta)", delta * (1 - delta)),
        (r"\hat{S}_{12}^2 + \widehat S^2_{1,2}", 2 * real(r"\hat{S}_{12}") ** 2),
        (r"S_{00} - S_{01} - S_0", real("S_{00}") - real("S_{01}") - real("S_{0}")),
        (r"x'_{0i} + x_{0i}^\prime", 2 * real("x'_{0i}")),
        (r"k^{*2} + {k^\ast}^\alpha", real("k^{*}") ** 2 + real("k^{*}") ** alpha),
        (r"\bar z_p + \overline{z_p} + {\bar z}_p", 3 * real(r"\bar{z}_{p}")),
        (r"\bar{x^2} - \bar x^2", real(r"\bar{x^{2}}") - real(r"\bar{x}") ** 2),
        (r"x_{t+1} - x_{1+t} + x_{i,t} - x_{it}", 0),
        (r"b^{\text{OLS}} \text{MC}", real(r"b^{\mathrm{OLS}}") * real(r"\mathrm{MC}")),
        (r"\Delta Y/\Delta G", real(r"\Delta Y") / real(r"\Delta G")),
        (r"\left\{ a \Big[ b - \bigl( c \bigr) \Big] \right\}^2", (a * (b - c)) ** 2),
        (r"\frac12 x + {a \over b} + a/b/c", x / 2 + a / b + a / (b * c)),
        (r"a/b \cdot c - x^2y", a * c / b - x**2 * y),
        (r"-x^2 \cdot -y", x**2 * y),
        (r"0.1 + 1e-30 + 1{,}000 + 5\%", sp.Rational(100015, 100) + sp.Rational(1, 10**30)),
        (r"\sqrt[3]{-8} + \sqrt[4]{x}", x ** sp.Rational(1, 4) - 2),
        (r"\ln x \log y + \ln^2 x", sp.log(x) * sp.log(y) + sp.log(x) ** 2),
        (r"\ln x^2 + \ln(x) y + \ln 2\pi", sp.log(x**2) + y * sp.log(x) + sp.log(2 * sp.pi)),
        (r"\log_2 x + \ln x/\ln y", sp.log(x) / sp.log(2) + sp.log(x) / sp.log(y)),
        (r"e^{rt} + \exp\{x\} + e_1", sp.exp(r * t) + sp.exp(x) + real("e_{1}")),
        (r"|a| b |c| + \left| x - |y| \right|", abs(a) * b * abs(c) + abs(x - abs(y))),
        (r"k! + \binom{k}{2}", sp.factorial(k) + sp.binomial(k, 2)),
        (r"(x - K)^+ + \min\{a, b\}", sp.Max(x - K, 0) + sp.Min(a, b)),
        (r"x + O(x^2)", x + BigO(x**2)),
        (r"\sum_{t=0}^{2} \delta^t + b", 1 + delta + delta**2 + b),
        (r"\sum_{i=1}^n x_i - x_n", sp.Sum(xs[i], (i, 1, n)) - xs[n]),
        (r"\sum x_i / \sum x_i^2", sp.Sum(xs[i], (i, 1, n)) / sp.Sum(xs[i] ** 2, (i, 1, n))),
        (r"\sum_{i=1}^2 p_{min}", 2 * real(r"p_{\mathrm{min}}")),
        (r"\lim_{x \to 0^+} x \ln x", sp.Limit(x * sp.log(x), x, 0, "+")),
        (r"\lim_{x \to a} x", sp.Limit(x, x, a, "+-")),
        (r"\int_0^\infty e^{-rt}\,\mathrm{d}t", sp.Integral(sp.exp(-r * t), (t, 0, sp.oo))),
        (r"\int_1^a \frac{dx}{x}", sp.Integral(1 / x, (x, 1, a))),
        (r"\left[ x^2 \right]_a^b", b**2 - a**2),
        ("ρ² − x̂₁·δ", rho**2 - real(r"\hat{x}_{1}") * delta),
        ("½𝑥 + √(y)", x / 2 + sp.sqrt(y)),
    ],
)
def test_notation(text, expected):
    assert left_of(text) == expected


@pytest.mark.parametrize(
    ("text", "define", "expected"),
    [
        ("f(2x) + f'(y) + f''(1)", ["f(k) = k^3"], 8 * x**3 + 3 * y**2 + 6),
        ("F_K(a, b) + F_{12}(a, b)", ["F(K, L) = K^2 L"], 2 * a * b + 2 * a),
        (r"\frac{\partial^2 Y}{\partial K \partial L}", ["Y = K^2 L^2"], 4 * K * L),
        (r"\partial Y/\partial K + Y_L", ["Y = K^2 L"], 2 * K * L + K**2),
        (r"\frac{d \ln Y}{d \ln K}", [r"\ln Y = a \ln K"], a),
        (r"\frac{\partial Y}{\partial s^2}", ["Y = s^4"], 2 * s**2),
        (r"\frac{d^2}{dx^2} x^3 y", [], 6 * x * y),
        (r"x \left. \frac{d}{dx} x^3 \right|_{x=2}", [], 12 * x),
        (r"\frac{dy}{dk}", ["y = k^2", "k = K/L"], 2 * K / L),
        (r"\dot y / y", ["y = e^{rt}"], r),
        ("MPK + Q^d", ["MPK = a", "Q^d = b"], a + b),
        ("k_{t+2}", ["k_{t+1} = s k_t"], s**2 * real("k_{t}")),
        (r"\sum_{i=1}^2 u_i", ["u_i = i a"], 3 * a),
        ("p_y", ["p_x = 2"], real("p_{y}")),
        (r"\operatorname{Var}(x) + E[y]", [r"\text{Var}(x) = a", "E[y] = b"], a + b),
        (r"|A| + (A')_{12} + \operatorname{tr}(I - A)", [MATRIX], a * d - b * c + c + 2 - a - d),
        ("e^2", ["e = a"], a**2),
    ],
)
def test_defined_names(text, define, expected):
    assert sp.expand(left_of(text, define=define).doit()) == expected


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("a/bc", "c"),
        ("1/2 x", "x"),
        (r"\ln K/L", "L"),
        (r"\ln + b", "+"),
        (r"\ln x y", "y"),
        (r"\ln(x)^2", "^"),
        ("x^10", "1"),
        ("x_12", "1"),
        ("x^a^b", "^b"),
        ("K2", "2"),
        (r"2\frac{1}{2}", r"\frac"),
        ("2{a+b}", "{"),
        ("k* - 1", "*"),
        ("b^{OLS}", "OLS"),
        ("(a + b]", "("),
        (r"\aplha", r"\aplha"),
        (r"1 + \dots + n", r"\dots"),
        (r"\frac{dy}{dx}", "y"),
        (r"\frac{d}{dt} (K/L)", "(K"),
        (r"\frac{d}{dx}(x+1)(x+2)", "(x+2)"),
        (r"\int_0^1 f(x) dx", "f"),
        (r"\sum_{i=1}^n x_i + y_i", "y_i"),
        ("E[XY]", "E"),
        (r"\mathbf{A}\mathbf{B}", r"\mathbf{A}"),
        ("(AB)^T", "^T"),
        ("X'X", "X'"),
        ("9^{9^9}", "^{"),
        ("e^{e^{e^9}}", "^{e^{e^9"),
        ("5000!", "!"),
        ("(" * 60 + "x" + ")" * 60, "("),
        ("__import__('os')", "_import"),
    ],
)
def test_what_is_unclear_is_refused_with_a_caret(text, marked):
    with pytest.raises(InputError) as refusal:
        left_of(text)
    _, line, caret = str(refusal.value).split("\n")
    assert line[caret.index("^") :].startswith(marked)


@pytest.mark.parametrize("text", ["x -", "x", "x = 1,000", "x = 0,5", "dY = a dK", r"x \approx y"])
def test_a_line_that_states_nothing_definite_is_refused(text):
    with pytest.raises(InputError):
        reader_for()(text)


def test_a_fault_in_a_definition_points_into_that_definition():
    with pytest.raises(InputError, match="Y = a/bc"):
        left_of("Y", define=["Y = a/bc"])


@pytest.mark.parametrize("define", [["x = y", "y = x"], ["x = 1", "x = 2"], ["x^2 = y"]])
def test_unusable_definitions_are_refused(define):
    with pytest.raises(InputError, match="defined"):
        left_of("x", define=define)


def test_rows_continue_a_chain_or_start_another():
    text = r"a &= b \\ &\quad + c && \text{by (3)} \\ &= d, \\ -x &= y."
    assert sides(text) == [(a, b + c), (b + c, d), (-x, y)]


@pytest.mark.parametrize(
    ("text", "assume"),
    [(r"a_r = b_q, \quad r = 1,2; q ≠ r", []), ("a_r = b_q", ["r = 1, 2", r"q \ne r"])],
)
def test_an_index_family_gives_each_member(text, assume):
    expected = [(real("a_{1}"), real("b_{2}")), (real("a_{2}"), real("b_{1}"))]
    assert sides(text, assume=assume) == expected


def test_assumptions_in_their_usual_forms():
    assert assumed("K, L > 0") == [(K, ">", 0), (L, ">", 0)]
    assert assumed(r"a \in (0, 1]") == [(0, "<", a), (a, "<=", 1)]
    assert assumed("0 < a, b < 1") == [(0, "<", a), (a, "<", 1), (0, "<", b), (b, "<", 1)]
    assert assumed(r"n \in \mathbb{N}") == [(n, ">", 0)]
    assert assumed("x > e") == [(x, ">", sp.E)]
    assert assumed("e > 0") == [(real("e"), ">", 0)]


@pytest.mark.parametrize("text", [r"y = 1, \quad x > 0", r"x > 0 \implies y = 1", "∀x > 0: y = 1"])
def test_a_condition_in_the_formula_is_assumed_and_not_claimed(text):
    statement = reader_for()(text)
    assert [each.left for each in statement.relations + statement.assumptions] == [y, x]


def test_what_is_assumed_of_a_family_reaches_its_members():
    statement = reader_for(assume=["p_i > 0"])(r"\sum_{i=1}^2 p_i > 0")
    assert {real("p_{1}"), real("p_{2}")} <= {each.left for each in statement.assumptions}


def test_a_cancelled_denominator_is_remembered_through_a_definition():
    assert Power(x, -1) in reader_for(define=["y = x/x"])("y = 1").relations[0].powers


def test_declared_matrices_do_not_commute():
    [(left, right)] = sides("AB = BA", assume=[r"A, B \in \mathbb{R}^{n \times n}"])
    assert left.args == right.args[::-1]


def test_an_inner_sum_does_not_capture_an_argument():
    value = left_of(r"\sum_{i=1}^n f(i)", define=[r"f(z) = \sum_{i=1}^n z i^2"])
    assert value.subs(n, 2).doit() == (1 + 2) * (1 + 4)


def test_a_function_that_is_differentiated_need_not_be_declared():
    f = sp.Function("f", real=True)
    assert left_of("f(k) - k f'(k)") == f(k) - k * f(k).diff(k)


def test_a_pasted_epsilon_is_the_one_that_the_claim_uses():
    assert left_of("ε", define=[r"\epsilon = a"]) == left_of("ε", define=[r"\varepsilon = a"]) == a


@pytest.mark.parametrize(
    "text", ["Y = A*cap^alpha*x1**-rho", r"A \cdot cap^\alpha x_1^{-\rho}", "A cap^α x1^(-ρ)"]
)
def test_a_production_function_in_plain_text_or_latex(text):
    expected = real("A") * real("cap") ** real("alpha") * real("x1") ** -real("rho")
    assert read_expression(text, names=["cap", "x1"]) == expected


def test_pi_is_no_constant_where_it_is_differentiated_by():
    assert left_of(r"\frac{\partial V}{\partial \pi} - 2\pi", define=[r"V = \pi^2"]).doit() == 0


def test_a_defined_square_is_tied_to_a_root_that_is_assumed_about():
    statement = reader_for(assume=["s > 0"], define=["s^2 = a"])(r"s = \sqrt{a}")
    assert (s**2, a) in [(each.left, each.right) for each in statement.assumptions]


def test_a_bound_on_what_equations_determine_is_a_claim():
    assert len(sides("x^2 = 4, x > 0", given=["2x = 4"])) == 2


def test_an_open_range_is_never_a_claim():
    assert sides(r"x_i \ge 0, i = 1, \dots, n") == [(real("x_{i}"), 0)]


def test_a_negative_index_is_no_digit_of_a_longer_one():
    statement = reader_for(assume=["x_i > 0"])("x_{0,-1} = x_{01}")
    assert statement.relations[0].left != statement.relations[0].right
