"""A correction that a file itself gives is, once proved, the repair of its claim."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Repair, Verdict

_TOKEN = re.compile(r"\s*(?:\\[A-Za-z]+|\\.|\S)")
_STRUCTURE = re.compile(r"[{}_^&']|\\(?:left|right|begin|end|[a-z]?frac|sqrt|hat|bar|tilde|dot|\\)")
_MOST_MARKS = 4


def with_corrections(results: Sequence[Result]) -> list[Result]:
    repairs: dict[tuple[str, str], list[Result]] = {}
    for result in results:
        if result.entry.corrects and result.verdict == Verdict.PROVED:
            repairs.setdefault((result.entry.paper, result.entry.corrects), []).append(result)
    return [_repaired(each, repairs.get((each.entry.paper, each.id), [])) for each in results]


def _repaired(result: Result, corrections: list[Result]) -> Result:
    printed = result.entry.formula
    repairs = tuple(
        Repair(each.entry.formula, _marked(printed, each.entry.formula), f"corrected in {each.id}")
        for each in corrections
        if each.entry.formula != printed
    )
    refuted = result.verdict == Verdict.REFUTED
    return replace(result, repairs=repairs) if repairs and refuted else result


def _marked(printed: str, corrected: str) -> str:
    """``corrected`` with its changes boxed, if they are few and a box would not break it."""
    old, new = _TOKEN.findall(printed), _TOKEN.findall(corrected)
    matcher = SequenceMatcher(None, [t.strip() for t in old], [t.strip() for t in new], False)
    changes = [(start, end) for tag, _, _, start, end in matcher.get_opcodes() if tag != "equal"]
    if len(changes) > _MOST_MARKS:
        return corrected
    for start, end in reversed(changes):
        change, before = "".join(new[start:end]), "".join(new[start - 1 : start]).strip()
        is_argument = before != "{" and before != "}" and _STRUCTURE.search(before)
        if _STRUCTURE.search(change) or is_argument or "".join(new[end : end + 1]) == "{":
            return corrected
        new[start:end] = [r"\boxed{" + (change.strip() or r"\,") + "}"]
    return "".join(new)
