"""Typesets LaTeX as MathML, which browsers draw with no script, font or network."""

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# The converter passes on links, styles and raw text, so its tree is copied through these lists.
_TAGS = {"math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mfrac", "msqrt", "mroot"}
_TAGS |= {"msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable", "mtr", "mtd"}
_ATTRIBUTES = {"stretchy", "fence", "form", "accent", "mathvariant", "width", "linethickness"}
_ATTRIBUTES |= {"lspace", "rspace", "minsize", "maxsize", "movablelimits"}
_HARMLESS = re.compile(r"[\w.\-]+")
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:aligned|split|gathered)\}|\\(?:label|tag)\{[^{}]*\}|\\nonumber|\\notag"
)


def mathml(latex: str) -> str:
    """``latex`` typeset; or, where that cannot be done, as it was typed."""
    source = _LAYOUT.sub("", latex)
    if r"\begin" not in source:
        source = re.sub(r"\\\\|&", " ", source)
    try:
        if re.search(r"\\(?:newcommand|def|newenvironment|DeclareMathOperator)", source):
            raise ValueError("a macro could expand without end")
        body = "".join(map(_markup, convert_to_element(source)))
    except Exception:  # the converter has a dozen errors of its own, with no common base
        return f"<code>{html.escape(latex)}</code>"
    return f'<math displaystyle="true">{body}</math>'


def _markup(element: Element) -> str:
    tag = element.tag if element.tag in _TAGS else "mrow"
    kept = {k: v for k, v in element.attrib.items() if k in _ATTRIBUTES and _HARMLESS.fullmatch(v)}
    text = html.unescape(element.text or "")
    if element.tag == "menclose":
        kept = {"class": "changed"}
    if tag == "mo" and text in "()[]{}|" and "fence" not in kept:
        kept["stretchy"] = "false"
    if tag == "mi" and len(text) > 1 and text.isascii():  # ln, exp: set off from their argument
        kept["class"] = "word"
    if tag == "mover" and len(element) == 2 and element[1].tag == "mo":
        kept["accent"] = "true"
    attributes = "".join(f' {key}="{value}"' for key, value in kept.items())
    return f"<{tag}{attributes}>{html.escape(text)}{''.join(map(_markup, element))}</{tag}>"
