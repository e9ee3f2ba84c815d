"""A paper's claim, and the check that recomputes it."""

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any, Literal

import numpy as np

from phasesync_core.experiments.papers import PAPERS
from phasesync_core.experiments.registry import run
from phasesync_core.experiments.result import Result

Verdict = Literal["reproduced", "corrected", "not reproduced"]
Value = float | str | bool | None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One row of the reproduction report. A paper lists its own as `CLAIMS` in `claims.py`.

    Attributes:
        claim: What is claimed, in our words, with its place in the paper.
        printed: As printed: a bare number such as "89.8", or a short phrase.
        unit: Of the printed and the computed value.
        experiment: With `settings`, the run that shows the claim; the report links to it.
        value: The name of a scalar of that run, or a function of its result.
        reference: The independently known value, which the computed one must stay near.
        tolerance: How near; words must be equal.
        holds: Whether a computed value bears the paper out. By default, whether it rounds to
            the printed number.
        otherwise: The verdict if it does not: "corrected" for a slip whose right form is known.
        note: A sentence on any difference.
    """

    claim: str
    printed: str
    unit: str = ""
    experiment: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    value: str | Callable[[Result], Any]
    reference: Value
    tolerance: float = 0.0
    holds: Callable[[Any], bool] | None = None
    otherwise: Verdict = "not reproduced"
    note: str = ""

    def is_borne_out_by(self, computed: Value) -> bool:
        if self.holds is not None:
            return bool(self.holds(computed))
        if isinstance(computed, str) or computed is None:
            return computed == self.printed
        last_digit = 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        return abs(computed - float(self.printed)) <= last_digit / 2

    def is_near_reference(self, computed: Value) -> bool:
        if isinstance(computed, float | int) and isinstance(self.reference, float | int):
            return abs(computed - self.reference) <= self.tolerance
        return computed == self.reference


@dataclass(frozen=True)
class Finding:
    """A claim as recomputed now."""

    paper: str
    claim: Claim
    computed: Value
    verdict: Verdict
    strays: bool


def claims_of(paper: str) -> tuple[Claim, ...]:
    return tuple(importlib.import_module(f"{__package__}.{paper}.claims").CLAIMS)


def verify(papers: Iterable[str] = PAPERS) -> Iterator[Finding]:
    """Recompute every claim of these papers."""

    @cache
    def result_of(experiment: str, settings: tuple[tuple[str, Any], ...]) -> Result:
        return run(experiment, **dict(settings))

    for paper in papers:
        for claim in claims_of(paper):
            result = result_of(claim.experiment, tuple(sorted(claim.settings.items())))
            value = claim.value(result) if callable(claim.value) else result.scalars[claim.value]
            computed = value.item() if isinstance(value, np.generic) else value
            if isinstance(computed, float) and not np.isfinite(computed):
                computed = None
            holds = computed is not None and claim.is_borne_out_by(computed)
            verdict = "reproduced" if holds else claim.otherwise
            yield Finding(paper, claim, computed, verdict, not claim.is_near_reference(computed))
