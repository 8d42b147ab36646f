import pytest
import sympy as sp

from kmenta import InputError
from kmenta.proofs.documents import load
from kmenta.proofs.reading.reader import Reader

CLAIM = "[[claim]]\nformula = 'x = x'\n"


@pytest.fixture
def loaded(tmp_path):
    def entries(text, suffix=".toml", encoding="utf-8"):
        path = tmp_path / f"claims{suffix}"
        path.write_text(text, encoding=encoding)
        return load(path).entries

    return entries


def statement_of(entry):
    return Reader(entry.settings, entry.formula, entry.tolerance)(entry.formula)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asume = ['x > 0']\n" + CLAIM, "Did you mean 'assume'"),
        ("[[claims]]\nformula = 'x = x'", "Did you mean 'claim'"),
        ("[[claim]]\nformla = 'x = x'", "Did you mean 'formula'"),
        (CLAIM + "expect = 'refute'", "Did you mean 'refuted'"),
        ('[[claim]]\nformula = "\\frac{a}{b} = \\beta"', "single quotes"),
        ("[[claim]]\nid = 'a'", "has no formula"),
        ("[[claim]]\nformula = ['x = x']", "one text"),
        ("assume = [1]\n" + CLAIM, "list of texts"),
        ("", "no claims"),
        (2 * (CLAIM + "id = 'a'\n"), "two claims"),
        (CLAIM + "corrects = 'b'", "no claim has that id"),
        (CLAIM + "kind = 'not checkable'", "reason"),
        (CLAIM + "use = 'a'\n[context.a]\nuse = 'a'", "uses itself"),
        (CLAIM + "rows = ['x = 1', 'x = 2']\ncells = '1'", "2 rows"),
        (CLAIM + "rows = ['x = 1']\ncells = '1,5'", "not a number"),
        pytest.param(CLAIM * 5001, "5,000 claims", id="many"),
        pytest.param("#" * (3 << 20), "limit of 2 MB", id="large"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(loaded, text, message):
    with pytest.raises(InputError, match=message):
        loaded(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_other_encodings_read_alike(loaded, encoding):
    [entry] = loaded("[[claim]]\r\nformula = 'ρ ≤ ρ − 1'", encoding=encoding)
    assert entry.formula == "ρ ≤ ρ − 1"


def test_a_claim_overrides_its_context_which_overrides_the_file(loaded):
    [entry] = loaded(
        "define = ['a = 1', 'b = 1', 'c = 1']\n[context.two]\ndefine = ['b = 2', 'c = 2']\n"
        "[[claim]]\nuse = 'two'\ndefine = 'c = 3'\nformula = '100a + 10b + c = 0'"
    )
    assert statement_of(entry).relations[0].left == 123


def test_each_cell_is_a_claim_within_its_own_rounding(loaded):
    entries = loaded(
        "[[claim]]\nid = 'T'\nformula = 'a b'\nrows = ['a = 1', 'a = 2']\n"
        "columns = ['b = 3', 'b = 4']\ncells = '''3.0 4.00\n9.0->6.0 -'''"
    )
    relations = [statement_of(entry).relations[0] for entry in entries]
    assert [(r.left, r.right, 1 / r.tolerance) for r in relations] == [
        (3, 3, 20),
        (4, 4, 200),
        (6, 9, 20),
        (6, 6, 20),
    ]
    assert (entries[2].expect, entries[3].corrects) == ("refuted", entries[2].id)


def test_a_name_is_bound_to_a_derivation_in_the_papers_symbols(loaded):
    [entry] = loaded(
        "[[claim]]\nformula = 'a = 0'\ndefine = '\\nu = 1'\n[[claim.derived]]\ntopic = 'ces'\n"
        "order = 2\nnames = { a = 'c_2' }\nsymbols = { delta = '1/2', rho = 'r' }"
    )
    assert statement_of(entry).relations[0].left == -sp.Symbol("r", real=True) / 8


def test_a_manuscript_gives_its_displays_by_label(loaded):
    entries = loaded(
        r"""\newcommand{\sq}[2][2]{(#2)^{#1}} \def\half{\frac12} \DeclarePairedDelimiter\abs||
        \begin{document}
        % Assume that firms are small: 50\% of them.
        Inline $a = b$ is passed over. % \[ so = is this \]
        \begin{align} \sq{x} &= \half \label{one} \\[2pt] &\quad + 1 \\
                      \abs{x} &= \sq[3]{y} \label{two} \\ &= z \label{three} \end{align}
        \begin{verbatim} \[ a = b \] \end{verbatim}
        % skip: the model
        \[ Y = F(K, L) \]
        $$ u = v \tag{7} $$
        \end{document} \[ p = q \]""",
        ".tex",
    )
    assert [(e.id, e.kind) for e in entries] == [
        ("one", "claim"),
        ("two", "claim"),
        ("three", "claim"),
        ("line 9", "not checkable"),
        ("7", "claim"),
    ]
    x, y, z = sp.symbols("x y z", real=True)
    read = [statement_of(entry).relations[0] for entry in entries[:3]]
    assert [(r.left, r.right) for r in read] == [(x**2, sp.S(3) / 2), (abs(x), y**3), (y**3, z)]


def test_a_comment_holds_onward_unless_it_is_within_a_display(loaded):
    entries = loaded(
        "\\[ a = a \\]\n% assume: a > 0\n\\[ a = a % assume b > 0\n\\]\n\\[ a = a \\]\n"
        "% reset\n\\[ a = a \\]",
        ".tex",
    )
    assert [len(statement_of(entry).assumptions) for entry in entries] == [0, 2, 1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("% asume: x > 0\n\\[ x = x \\]", "line 1.*Did you mean 'assume'"),
        ("\n\\begin{equation} x = x", "line 2.*never closed"),
        ("Only prose.", "no displayed equation"),
    ],
)
def test_a_faulty_manuscript_is_refused_with_the_line(loaded, text, message):
    with pytest.raises(InputError, match=message):
        loaded(text, ".tex")


def test_an_endless_macro_costs_only_its_own_claim(loaded):
    bad, good = loaded(r"\def\a{\a\a} \[ \a = 1 \] \[ x = x \]", ".tex")
    assert "does not end" in bad.fault
    assert not good.fault


def test_an_oversized_display_costs_only_its_own_claim(loaded):
    bad, good = loaded(r"\[" + "a + " * 20_000 + r"a = 1 \] \[ x = x \]", ".tex")
    assert "50,000 characters" in bad.fault
    assert good.formula == "x = x"
