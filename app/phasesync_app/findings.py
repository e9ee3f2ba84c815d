"""A recomputed claim as the report page and `phasesync verify` both show it."""

from typing import Any

from phasesync_app.shell.address import query_of
from phasesync_core.experiments.claim import Finding
from phasesync_core.experiments.registry import experiment


def finding_record(finding: Finding) -> dict[str, Any]:
    claim = finding.claim
    settings = experiment(claim.experiment).settings(**claim.settings)
    return {
        "paper": finding.paper,
        "claim": claim.claim,
        "printed": _number_or_words(claim.printed),
        "computed": finding.computed,
        "unit": claim.unit,
        "verdict": finding.verdict,
        "note": claim.note,
        "reference": claim.reference,
        "strays": finding.strays,
        "link": f"/app?{query_of(claim.experiment, settings.changed())}",
    }


def _number_or_words(printed: str) -> float | str:
    try:
        return float(printed)
    except ValueError:
        return printed
