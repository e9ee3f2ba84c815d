"""Families of the theta-neuron's PRCs, over the strength of adaptation or over the rate."""

import numpy as np

from phasesync_core.analysis.theta_cycle import theta_cycle, theta_first, theta_lasting
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import (
    PER_AREA,
    Curve,
    adaptation_setting,
    may_be_out_of_reach,
    rate_setting,
    resolved,
    threshold_setting,
)
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import Settings, choice

# Shares of the highest value; with g_z = 4 and 40 Hz they give the paper's families.
_SHARES = {"g_z": (0, 1 / 8, 1 / 4, 1 / 2, 1), "rate": (1 / 4, 1 / 2, 3 / 4, 1)}
_UNITS = {"g_z": "", "rate": "Hz"}


class ThetaFamily(Settings):
    over: str = choice(
        "g_z",
        {"g_z": "Adaptation", "rate": "Rate"},
        label="Family over",
        help="What differs between the curves. Its slider sets the highest value.",
    )
    g_z: float = adaptation_setting()
    rate: float = rate_setting(30, lowest=4, follows=("over", {"rate": 40.0}))
    theta_t: float = threshold_setting(rare=True)


def compute(settings: ThetaFamily) -> Result:
    result, over = Result(), settings.over
    members: dict[float, tuple[float, Curve, Curve]] = {}
    for value in sorted({share * getattr(settings, over) for share in _SHARES[over]}):
        g_z, rate = (value, settings.rate) if over == "g_z" else (settings.g_z, value)
        key = g_z, rate, settings.theta_t
        try:
            first = resolved(theta_first(*key))
            lasting = resolved(theta_lasting(*key), first.phases)
        except NoAnswer as reason:
            result.notes.append(f"No curve at {_named(over, value)}. {reason}")
            continue
        members[value] = theta_cycle(*key).model.values["b"], first, lasting
    if not members:
        raise NoAnswer(result.notes[-1])
    _add_curves(result, over, members)
    _add_measures(result, over, members)
    (low, (_, lowest, _)), (high, (_, highest, _)) = min(members.items()), max(members.items())
    result.set(
        skew_from=round(lowest.shape.skew, 5) + 0.0,
        skew_to=round(highest.shape.skew, 5) + 0.0,
        peak_phase_from=lowest.shape.peak_phase,
        peak_phase_to=highest.shape.peak_phase,
    )
    result.summary = (
        f"From {_named(over, low)} to {_named(over, high)} the next-spike PRC's peak goes from "
        f"phase {lowest.shape.peak_phase:.2f} to {highest.shape.peak_phase:.2f}, and its height "
        f"from {lowest.shape.peak:.4g} to {highest.shape.peak:.4g} {PER_AREA}."
    )
    return result


def _named(over: str, value: float) -> str:
    return f"g_z = {value:.3g}" if over == "g_z" else f"{value:.3g} Hz"


def _add_curves(
    result: Result, over: str, members: dict[float, tuple[float, Curve, Curve]]
) -> None:
    rows = [
        (np.full_like(a.phases, value), a.phases, a.values, a.values / a.shape.peak, b.values)
        for value, (_, a, b) in members.items()
    ]
    member, phase, first, scaled, lasting = np.concatenate(rows, axis=1)
    result.table(
        f"over_{over}",
        **{over: (member, _UNITS[over])},
        phase=(phase, "cycles"),
        first=(first, PER_AREA),
        scaled=(scaled, ""),
        adjoint=(lasting, PER_AREA),
    )


def _add_measures(
    result: Result, over: str, members: dict[float, tuple[float, Curve, Curve]]
) -> None:
    rows = [
        (value, bias, a.shape.peak, a.shape.peak_phase, a.shape.skew, b.shape.skew)
        for value, (bias, a, b) in members.items()
    ]
    member, bias, height, phase, skew, adjoint_skew = np.transpose(rows)
    result.table(
        f"shape_by_{over}",
        **{over: (member, _UNITS[over])},
        bias=(bias, ""),
        peak=(height, PER_AREA),
        peak_phase=(phase, "cycles"),
        skew=(skew, ""),
        adjoint_skew=(adjoint_skew, ""),
    )
    result.listings["members"] = Listing(
        ("Curve", "Bias", "Peak", "At phase", "Skew"),
        [
            (
                _named(over, value),
                f"{b:.4g}",
                f"{top:.4g}",
                f"{at:.3f}",
                f"{round(lean, 3) + 0:.3f}",
            )
            for value, b, top, at, lean, _ in rows
        ],
    )


EXPERIMENT = Experiment(
    name="theta-family",
    title="How adaptation and rate skew the PRC",
    settings=ThetaFamily,
    compute=compute,
    outputs={
        "skew_from": Output("Skew of the first curve"),
        "skew_to": Output("Skew of the last curve"),
        "peak_phase_from": Output("Peak phase of the first", "cycles"),
        "peak_phase_to": Output("Peak phase of the last", "cycles"),
    },
    heavy=lambda settings: may_be_out_of_reach(settings.rate / 4, settings.theta_t),
)
