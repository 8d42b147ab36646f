"""Whatever a claim file holds stays text in every report."""

from html.parser import HTMLParser

import pytest

from kmenta.proofs import Report, Result, Verdict
from kmenta.proofs.reading.entries import Document, Entry
from kmenta.proofs.reports.mathml import mathml
from kmenta.proofs.results import Shown
from kmenta.proofs.verdict import Counterexample, Repair

MARKUP = "<script>alert(1)</script> <img src=x onerror=alert(1)> [a](http://b) ``` | \x1b[2J"
FORMULAS = [
    rf"\text{{{MARKUP}}}",
    r"\href{javascript:alert(1)}{x} = \style{background:url(http://b)}{y}",
    r"\text{&#x3C;script&#x3E;} = \color{\" onclick=\"a}{x}",
    r"\frac{" + MARKUP,
]


def report_with(formula):
    texts = dict.fromkeys(("paper", "id", "equation", "note", "consequence"), MARKUP)
    entry = Entry(formula=formula, **texts)
    shown, example = (Shown(formula, MARKUP, MARKUP),), Counterexample({MARKUP: "1"}, "1", "2")
    repairs = (Repair(formula, formula, MARKUP),)
    results = (
        Result(entry, Verdict.REFUTED, "", shown, shown, (MARKUP,), example, repairs),
        Result(entry, Verdict.ERROR, MARKUP),
        Result(Entry(table=MARKUP, cell=MARKUP, **texts), Verdict.REFUTED, MARKUP),
    )
    unchecked = Entry(kind="not checkable", reason=MARKUP, **texts)
    return Report((Document(MARKUP, MARKUP, (entry, unchecked)),), results)


class Elements(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes = set(), set()
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_page_has_no_script_link_or_style_from_the_user(formula):
    report = report_with(formula)
    for page in (report.render("html"), report._repr_html_(), report.results[0]._repr_html_()):
        elements = Elements(page)
        assert not elements.tags & {"script", "img", "a", "link"}
        assert not elements.attributes & {"href", "src", "style", "onerror", "onclick"}
        assert "&lt;script&gt;" in page


@pytest.mark.parametrize("format", ["markdown", "errata"])
def test_markdown_has_no_markup_from_the_user(format):
    from markdown_it import MarkdownIt

    page = MarkdownIt().enable("table").render(report_with(FORMULAS[0]).render(format))
    assert not Elements(page).tags & {"script", "img", "a"}
    assert "&lt;script&gt;" in page


def test_a_terminal_gets_no_control_characters():
    assert "\x1b" not in report_with(FORMULAS[0]).render("text")


def test_a_formula_is_typeset_with_its_change_marked():
    typeset = mathml(r"\frac{a}{\boxed{2}}")
    assert "<mfrac>" in typeset
    assert 'class="changed"' in typeset
