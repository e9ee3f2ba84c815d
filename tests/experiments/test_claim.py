import pytest

from phasesync_core.experiments import claim
from phasesync_core.experiments.claim import Claim


def about_u_star(**fields):
    usual = {"claim": "A claim", "experiment": "gap-junction", "value": "u_star"}
    return Claim(**usual | {"settings": {"g": 0.95, "beta": 0}} | fields)


@pytest.mark.parametrize(
    ("printed", "reference", "verdict", "strays"),
    [
        ("0.721", 0.7211152, "reproduced", False),
        ("0.7", 0.7211152, "reproduced", False),
        ("0.720", 0.7211152, "corrected", False),
        ("0.721", 0.7212, "reproduced", True),
    ],
)
def test_verdicts_follow_from_the_computed_value(monkeypatch, printed, reference, verdict, strays):
    made = about_u_star(printed=printed, reference=reference, tolerance=1e-6, otherwise="corrected")
    monkeypatch.setattr(claim, "claims_of", lambda paper: [made])
    (finding,) = claim.verify(["lewis"])
    assert (finding.verdict, finding.strays) == (verdict, strays)
