"""Checks published algebra.

>>> check(r"\\sqrt{x^2} = x", assume="x > 0").verdict == "proved"
True
"""

from kmenta.proofs.documents import PAPERS
from kmenta.proofs.report import Report
from kmenta.proofs.results import Result
from kmenta.proofs.verdict import Verdict
from kmenta.proofs.verification import check, verify

__all__ = ["PAPERS", "Report", "Result", "Verdict", "check", "verify"]
