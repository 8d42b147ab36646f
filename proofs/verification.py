"""The two ways in: whole files, and one formula."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from kmenta.errors import InputError, suggestion
from kmenta.output import printable
from kmenta.proofs.corrections import with_corrections
from kmenta.proofs.documents import PAPERS, load
from kmenta.proofs.reading.claim_files import read_claims
from kmenta.proofs.reading.entries import Document, Entry
from kmenta.proofs.report import Report
from kmenta.proofs.results import Result
from kmenta.proofs.runner import Limits, run

TIME_LIMIT = 20.0
MEMORY_LIMIT = 2048


def verify(
    *sources: str | os.PathLike[str],
    only: str | Iterable[str] = (),
    time_limit: float = TIME_LIMIT,
    memory_limit: int = MEMORY_LIMIT,
    jobs: int = 2,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Check papers, claim files and .tex files; with none named, all five papers.

    ``only`` keeps the claims with these ids or equation numbers. The limits are for each claim, in
    CPU seconds and megabytes. ``progress`` is told how many claims are done, and of how many.
    """
    limits = _limits(time_limit, memory_limit)
    if jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more.")
    documents = list({each.name: each for each in map(load, sources or PAPERS)}.values())
    if wanted := [only] if isinstance(only, str) else list(only):
        documents = _selected(documents, wanted)
    claims = [entry for each in documents for entry in each.entries if entry.kind == "claim"]
    done = iter(range(1, len(claims) + 1))
    tell = progress or (lambda done, total: None)
    tell(0, len(claims))
    results = run(claims, limits, jobs, lambda _: tell(next(done), len(claims)))
    return Report(tuple(documents), tuple(with_corrections(results)))


def check(
    formula: str,
    *,
    assume: str | Sequence[str] = (),
    define: str | Sequence[str] = (),
    given: str | Sequence[str] = (),
    functions: str | Sequence[str] = (),
    names: str | Sequence[str] = (),
    time_limit: float = TIME_LIMIT,
    memory_limit: int = MEMORY_LIMIT,
) -> Result:
    """Check one formula. The result is true if it holds, so ``assert check(...)`` is a test."""
    context = {"assume": assume, "define": define, "given": given, "functions": functions}
    claim = {"id": "claim", "formula": formula, "names": names, **context}
    for key, texts in claim.items():
        _refuse_eaten_backslashes(key, texts)
    entries = read_claims({"claim": claim}, "", "check()").entries
    return run(entries, _limits(time_limit, memory_limit), 1, lambda _: None)[0]


def _refuse_eaten_backslashes(key: str, texts: object) -> None:
    for text in texts if isinstance(texts, list | tuple) else [texts]:
        if isinstance(text, str) and (
            set(text) & set("\a\b\f\r\t\v") or "\nu" in text or "\ne" in text
        ):
            raise InputError(
                f"Python took a backslash in {key} for an escape: {printable(text)[:200]}\n"
                r'Put r before the quotes, as in r"\frac{a}{b}".'
            )


def _limits(seconds: float, megabytes: int) -> Limits:
    if not 0 < seconds <= 1e6:
        raise InputError(f"--time-limit is {seconds}. Give seconds, above 0 and up to a million.")
    if megabytes < 100:
        raise InputError(f"--memory-limit is {megabytes}. Give at least 100 megabytes.")
    return Limits(seconds, int(megabytes))


def _selected(documents: list[Document], wanted: list[str]) -> list[Document]:
    entries = [entry for document in documents for entry in document.entries]
    known = dict.fromkeys(key for e in entries for key in (e.table or e.id, e.equation) if key)
    for name in wanted:
        if name not in known and all(name != entry.id for entry in entries):
            hint = suggestion(name, map(printable, known))
            raise InputError(f"--only: there is no claim or equation '{printable(name)}'. {hint}")
    kept = (
        replace(d, entries=tuple(e for e in d.entries if _keys(e) & {*wanted})) for d in documents
    )
    return [document for document in kept if document.entries]


def _keys(entry: Entry) -> set[str]:
    return {entry.id, entry.table, entry.equation, entry.corrects}
