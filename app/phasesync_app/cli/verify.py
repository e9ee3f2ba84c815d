"""`phasesync verify`."""

import json
import textwrap
from collections import Counter

import click

from phasesync_app.findings import finding_record
from phasesync_app.wording import shown
from phasesync_core.experiments import claim
from phasesync_core.experiments.papers import PAPERS
from phasesync_core.numerics.blas import one_blas_thread

_COLOURS = {"reproduced": "green", "corrected": "yellow", "not reproduced": "magenta"}


def _print(finding: claim.Finding) -> None:
    about = finding.claim
    verdict = click.style(finding.verdict.ljust(15), fg=_COLOURS[finding.verdict])
    values = f"printed {about.printed}; computed {shown(finding.computed, 7)} {about.unit}"
    lines = [about.claim, values.strip(), about.note]
    if finding.strays:
        lines.append(f"STRAYS from its reference, {about.reference} ± {about.tolerance:g}")
    wrapped = [part for line in lines for part in textwrap.wrap(line, 82)]
    click.echo(f"  {verdict} " + f"\n{'':18}".join(wrapped))


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list instead of text.")
@click.option("--paper", "papers", type=click.Choice(list(PAPERS)), multiple=True)
def verify(as_json: bool, papers: tuple[str, ...]) -> None:
    """Recompute the papers' claims; exit 1 if one strays from its reference."""
    findings: list[claim.Finding] = []
    with one_blas_thread():
        for finding in claim.verify(papers or PAPERS):
            if not as_json:
                if not findings or findings[-1].paper != finding.paper:
                    click.secho(PAPERS[finding.paper].citation, bold=True)
                _print(finding)
            findings.append(finding)
    strays = sum(finding.strays for finding in findings)
    if as_json:
        click.echo(json.dumps([finding_record(f) for f in findings], indent=2, allow_nan=False))
    else:
        counts = Counter(finding.verdict for finding in findings)
        tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        click.echo(f"{len(findings)} claims: {tally}. {strays} stray from their reference.")
    if strays:
        raise SystemExit(1)
