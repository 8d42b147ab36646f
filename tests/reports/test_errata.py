"""One run of the five ledgers, and the errata that are written from it."""

from kmenta.proofs import verify


def test_the_ledgers_come_out_as_they_say_and_the_errata_are_current(root):
    report = verify()
    assert not [result for result in report if not result.passed]
    refuted = [result for result in report if result.verdict == "refuted"]
    assert refuted == [result for result in report if result.entry.expect == "refuted"]

    corrections = {(r.entry.paper, r.entry.corrects, r.verdict) for r in report}
    for result in refuted:
        entry = result.entry
        is_rounded = entry.table or r"\approx" in entry.formula
        enough = ["proved", "numerical"] if is_rounded else ["proved"]
        assert corrections & {(entry.paper, entry.id, verdict) for verdict in enough}, entry.id
        assert entry.cause, entry.id
        assert entry.consequence, entry.id

    written = (root / "docs/errata.md").read_text(encoding="utf-8")
    command = "kmenta verify --format errata --save docs/errata.md"
    assert written == report.render("errata") + "\n", f"Run: {command}"
