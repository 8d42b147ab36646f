"""The LaTeX commands and words that are understood, by the part that they play."""


def commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


def _spellings(table: dict[str, str]) -> dict[str, str]:
    return {each: meaning for meaning, all_ in table.items() for each in [meaning, *all_.split()]}


GREEK = commands(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda"
    " mu nu xi pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega"
    " Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell imath jmath"
)
ACCENTS = _spellings(
    {
        r"\hat": r"\widehat",
        r"\tilde": r"\widetilde",
        r"\bar": r"\overline",
        r"\check": r"\widecheck",
    }
    | {r"\underline": r"\underbar \ubar"}
    | dict.fromkeys(commands("dot ddot vec breve acute grave mathring"), "")
)
FONTS = _spellings(
    {r"\mathbf": r"\boldsymbol \bm \pmb \textbf \symbf \mathbold"}
    | dict.fromkeys(commands("mathcal mathscr mathfrak mathbb"), "")
)
UPRIGHT = commands(
    "text textrm textit textnormal textup textsc textsf texttt mbox hbox"
    " mathrm mathit mathsf mathtt operatorname"
)
MARKS = _spellings(
    {"*": r"\ast \star", "'": r"\prime", r"\top": r"\intercal \transpose"}
    | {r"\dagger": r"\dag", r"\circ": ""}
)
RELATIONS = _spellings(
    {
        "=": r"== \equiv",
        ":=": r"\coloneqq \coloneq \triangleq \defeq",
        "!=": r"\ne \neq",
        "<": r"\lt",
        ">": r"\gt",
        "<=": r"\le \leq \leqslant \leqq",
        ">=": r"\ge \geq \geqslant \geqq",
        r"\approx": r"\simeq \cong \doteq",
        r"\to": r"\rightarrow \longrightarrow ->",
        r"\downarrow": r"\searrow",
        r"\uparrow": r"\nearrow",
        r"\in": "",
    }
)
TIMES = commands("cdot times ast cdotp centerdot") | {"*"}
SLASHES = commands("div slash") | {"/"}
FRACTIONS = _spellings(
    {
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac \over",
        r"\binom": r"\dbinom \tbinom \choose",
    }
)
FUNCTIONS = _spellings(
    {"ln": "log", "tr": "trace Tr", "sgn": "sign", "arctan": "atan", "arcsin": "asin"}
    | {"arccos": "acos"}
    | dict.fromkeys(["exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh"], "")
    | dict.fromkeys(["det", "max", "min", "abs", "erf", "diag"], "")
)
MOMENTS = _spellings(
    {"E": "", "Var": "var", "Cov": "cov", "Corr": "corr", "plim": "", "Pr": "Prob", "Avar": "AVar"}
)
NUMBER_SETS = frozenset(rf"\mathbb{{{letter}}}" for letter in "RZN")
DOTS = commands("dots ldots cdots dotsc dotsb dotsm vdots ddots") | {"..."}
IMPLIES = commands("implies Rightarrow Longrightarrow")
CONDITIONS = {"for", "for all", "for any", "for every", "for each", "if", "when", "whenever"}
CONDITIONS |= {"where", "as", "with", "given", "provided", "provided that"}
OTHERWISE = frozenset(["otherwise", "else", "elsewhere"])

CLOSER_OF = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|": "|", r"\|": r"\|"}
CLOSER_OF |= {r"\lfloor": r"\rfloor", r"\lceil": r"\rceil", ".": "|"}
CLOSERS = frozenset(CLOSER_OF.values()) - {"|", r"\|"}
MATRICES = {"matrix", "pmatrix", "bmatrix", "Bmatrix", "vmatrix", "smallmatrix", "array"}
MATRICES |= {"psmallmatrix", "bsmallmatrix", "cases", "dcases"}
GAPS = commands("quad qquad \\") | {"&"}

_IN_PARTS = "State each case as a claim of its own."
REMEDIES = {
    r"\pm": _IN_PARTS,
    r"\mp": _IN_PARTS,
    r"\iff": r"State each direction with \implies.",
    r"\Leftrightarrow": r"State each direction with \implies.",
    r"\setminus": r"State what is left out with \ne.",
    r"\propto": "Write the factor of proportion out.",
    r"\sim": "State a limit of the ratio, or an equation with O(...).",
    r"\nabla": r"Write the partial derivatives in a pmatrix.",
    r"\iint": r"Write \int twice.",
    r"\otimes": "Write the Kronecker product out in a pmatrix.",
    r"\succ": "Define the matrix as B'B, or assume the signs of its leading minors.",
}
