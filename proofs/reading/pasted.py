"""Unicode mathematics, as pasted from a PDF or a word processor, in LaTeX."""

import unicodedata

from kmenta.proofs.reading.vocabulary import GREEK

_SIGNS = {
    "−–‐‑‒﹣": "-",
    "·⋅∙•×": r"\cdot",
    "∗⋆": "*",
    "÷∕⁄": "/",
    "≤⩽≦": r"\le",
    "≥⩾≧": r"\ge",
    "≠": r"\ne",
    "≈≃≅": r"\approx",
    "≡": r"\equiv",
    "≔≜≝": ":=",
    "→⟶": r"\to",
    "↓": r"\downarrow",
    "↑": r"\uparrow",
    "⇒⟹": r"\implies",
    "⇔⟺": r"\iff",
    "∈": r"\in",
    "∀": r"\forall",
    "∞": r"\infty",
    "∂": r"\partial",
    "∑": r"\sum",
    "∏": r"\prod",
    "∫": r"\int",
    "√": r"\sqrt",
    "∛": r"\sqrt[3]",
    "±": r"\pm",
    "…⋯": r"\dots",
    "′’ʹ´": "'",
    "″": "''",
    "‴": "'''",
    "⊤": r"\top",
    "ᵀ": r"^\top",
    "∣": "|",
    "‖∥": r"\|",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "∆": r"\Delta",
    "ℓ": r"\ell",
    "ℒ": r"\mathcal{L}",
    "ℋ": r"\mathcal{H}",
    "𝒪": r"\mathcal{O}",
    "ℝ": r"\mathbb{R}",
    "ℕ": r"\mathbb{N}",
    "ℤ": r"\mathbb{Z}",
    "𝔼": r"\mathbb{E}",
    "ϵ𝜖": r"\epsilon",
    "ϕ𝜙": r"\phi",
    "ϑ𝜗": r"\vartheta",
    "ϱ𝜚": r"\varrho",
    "ς": r"\varsigma",
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    "\u2061\u2062\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad": "",
}
_LATEX = {character: latex for characters, latex in _SIGNS.items() for character in characters}
_LATEX |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))

# Keyboards have one letter where LaTeX has two. ``Lexicon`` picks the one that the claim uses.
TWINS = {"ε": (r"\varepsilon", r"\epsilon"), "φ": (r"\varphi", r"\phi")}
COMBINING = {
    "\u0302": r"\hat",
    "\u0303": r"\tilde",
    "\u0304": r"\bar",
    "\u0305": r"\bar",
    "\u0307": r"\dot",
    "\u0308": r"\ddot",
    "\u030c": r"\check",
    "\u0332": r"\underline",
    "\u20d7": r"\vec",
}


def script_sign(character: str) -> str:
    """``^`` for a raised character, ``_`` for a lowered one, and otherwise nothing."""
    form = "" if character in _LATEX else unicodedata.decomposition(character).partition(" ")[0]
    return {"<super>": "^", "<sub>": "_"}.get(form, "")


def as_latex(character: str) -> str:
    """The LaTeX of one character, or the character itself where there is none."""
    if character.isascii() or len(character) > 1 or character in TWINS:
        return character
    if character in _LATEX:
        return _LATEX[character]
    name = unicodedata.name(character, "")
    simple = unicodedata.normalize("NFKD", character)
    if name.startswith("VULGAR FRACTION"):
        return r"\frac{{{}}}{{{}}}".format(*simple.split("⁄"))
    if len(simple) == 2 and simple[1] in COMBINING:
        return f"{COMBINING[simple[1]]}{{{as_latex(simple[0])}}}"
    if len(simple) == 1 and simple != character:
        fonts = {"BOLD": r"\mathbf", "SCRIPT ": r"\mathcal", "DOUBLE-STRUCK": r"\mathbb"}
        font = next((font for word, font in fonts.items() if f" {word}" in f" {name}"), "")
        return f"{font}{{{as_latex(simple)}}}" if font else as_latex(simple)
    letter = name.rpartition(" ")[2]
    command = "\\" + (letter.lower() if "SMALL" in name else letter.title())
    return command if name.startswith("GREEK") and command in GREEK else character
