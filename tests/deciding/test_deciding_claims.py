"""Model-labelled claims, each of which must get its verdict, and never the opposite one."""

import pytest
from independent_check import holds_at, point_of
from labelled_claims import LISTS, RIGHT_VERDICT, labelled_claims

from kmenta.proofs.deciding import decide

CLAIMS = [claim for name in LISTS for claim in labelled_claims(name)]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.place)
def test_a_claim_gets_the_verdict_of_its_label(claim):
    statement = claim.reader()(claim.formula)
    decision = decide(statement)
    allowed = {RIGHT_VERDICT[claim.label], *(["numerical"] if claim.label == "hard" else [])}
    assert decision.verdict in allowed, decision.reason
    if decision.counterexample and not claim.place.startswith("traps"):  # beyond SymPy's evalf
        assert holds_at(statement, point_of(decision.counterexample)) is not True
