"""The reproduction report, computed once for all visitors of a process."""

from functools import partial

from phasesync_app.shell.scenes import report_html
from phasesync_core.experiments.claim import Finding, claims_of, verify
from phasesync_core.experiments.papers import PAPERS
from phasesync_core.numerics.progress import checkpoint, stage

_findings: dict[str, list[Finding]] = {}


def computed_report() -> str:
    """The report as HTML. A paper that is finished is kept, even if the visitor leaves."""
    total = sum(len(claims_of(paper)) for paper in PAPERS)
    found: list[Finding] = []
    for paper in PAPERS:
        first = len(found)
        coming = iter(_findings.get(paper) or verify([paper]))
        for _ in claims_of(paper):
            with stage(len(found) / total, (len(found) + 1) / total):
                found.append(next(coming))
                checkpoint(1, partial(report_html, found, False))
        _findings[paper] = found[first:]
    return report_html(found, True)
