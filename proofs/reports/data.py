"""The report as JSON."""

from dataclasses import asdict
from typing import Any

from kmenta.output import json_text
from kmenta.proofs.reading.entries import Entry
from kmenta.proofs.report import Report
from kmenta.proofs.results import Result


def render(report: Report) -> str:
    unchecked = [_entry(e) | {"kind": e.kind, "reason": e.reason or None} for e in report.unchecked]
    claims = [_claim(result) for result in report]
    totals = {"counts": report.counts, "passed": report.passed}
    return json_text({"claims": claims, "unchecked": unchecked, **totals})


def _entry(entry: Entry) -> dict[str, Any]:
    keys = ("paper", "id", "equation", "line", "formula", "note")
    return {key: getattr(entry, key) or None for key in keys}


def _claim(result: Result) -> dict[str, Any]:
    keys = ("expect", "corrects", "cause", "consequence")
    return _entry(result.entry) | {
        "verdict": str(result.verdict),
        "passed": result.passed,
        "message": result.reason,
        "reading": [each.latex for each in result.reading],
        "assumptions": [each.latex for each in result.assumptions],
        "conventions": list(result.notes),
        "counterexample": result.counterexample and asdict(result.counterexample),
        "repairs": [repair.latex for repair in result.repairs],
        "repairs_marked": [repair.marked for repair in result.repairs],
        "value": float(result.value) if result.value else None,
        **{key: getattr(result.entry, key) or None for key in keys},
    }
