import pytest

from kmenta.proofs.deciding import decide, find_repairs
from kmenta.proofs.reading import reader_for

READ = reader_for(
    assume=["K > 0", "L > 0"], define=[r"\hat{S} = a + b", r"\tilde{S} = a - b", "M_{12} = a b"]
)
SLIPS = [
    ("sign", "(a+b)^2 = a^2 - 2ab + b^2", "(a+b)^2 = a^2 + 2ab + b^2"),
    ("number", "(a+b)^2 = a^2 + 3ab + b^2", "(a+b)^2 = a^2 + 2ab + b^2"),
    (
        "number",
        r"\frac{a}{6} + \frac{a}{7} = \frac{13a}{24}",
        r"\frac{a}{6} + \frac{a}{7} = \frac{13a}{42}",
    ),
    ("exponent", "(a+b)(a-b) = a^2 - b", "(a+b)(a-b) = a^2 - b^2"),
    (
        "subscript",
        "(x_1 + x_2)(x_1 - x_2) = x_1^2 - x_1^2",
        "(x_1 + x_2)(x_1 - x_2) = x_1^2 - x_2^2",
    ),
    ("subscript", r"M_{11} = \frac{(a+b)^2 - (a-b)^2}{4}", r"M_{12} = \frac{(a+b)^2 - (a-b)^2}{4}"),
    ("accent", r"\hat{S} \hat{S} = a^2 - b^2", r"\hat{S} \tilde{S} = a^2 - b^2"),
    ("symbol", r"\ln(K L^2) = \ln K + 2 \ln K", r"\ln(K L^2) = \ln K + 2 \ln L"),
    (
        "factor",
        r"\frac{d}{dK} K^\alpha = K^{\alpha-1}",
        r"\frac{d}{dK} K^\alpha = \alpha K^{\alpha-1}",
    ),
    ("bracket", "c (a + b) + d = c a + c b + c d", "c (a + b + d) = c a + c b + c d"),
    ("absolute value", r"\sqrt{x^2} = x", r"\sqrt{x^2} = |x|"),
    ("relation", r"K^2 + L^2 > 2 K L", r"K^2 + L^2 \ge 2 K L"),
]


@pytest.mark.parametrize(("kind", "printed", "meant"), SLIPS)
def test_a_slip_is_undone(kind, printed, meant):
    repairs = {READ(each.latex): each for each in find_repairs(printed, READ)}
    repair = repairs[READ(meant)]
    assert repair.change.startswith(kind)
    assert r"\boxed" in repair.marked and r"\boxed" not in repair.latex
    assert all(decide(statement).verdict == "proved" for statement in repairs)


def test_a_repair_keeps_a_derivative_a_derivative():
    repairs = list(find_repairs(r"\frac{d}{dK} K^\alpha = K^{\alpha-1}", READ))
    assert repairs and all(each.latex.startswith(r"\frac{d}{dK}") for each in repairs)


@pytest.mark.parametrize("printed", ["x = y", "x - y = 0", "x + 1 = x", r"e^x = \sqrt{y}"])
def test_a_repair_does_not_say_the_same_thing_twice(printed):
    assert list(find_repairs(printed, READ)) == []
