"""Both cells' PRCs: the adjoint, direct kicks and the paper's fits (Fig 1)."""

from functools import lru_cache
from typing import Any

import numpy as np

from phasesync_core.analysis.pulse_prc import Kick, pulse_prc
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.danzl import cells
from phasesync_core.experiments.danzl.controls import BIAS
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real, switch, whole
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel
from phasesync_core.numerics.arrays import Floats

_Z = "rad/mV"
_KICKED = (np.arange(16) + 0.5) / 16
_SHOWN = slice(None, None, 16)


def _bias(model: str, slider: tuple[float, float]) -> Any:
    name = cells.MODELS[model].name
    return real(
        BIAS[model],
        (0, 50),
        slider=slider,
        step=0.05,
        unit="µA/cm²",
        label=f"{name} baseline",
        help="The steady current that makes the cell fire.",
    )


class CellPrcs(Settings):
    hh_bias: float = _bias("hh", (6, 30))
    rh_bias: float = _bias("rh", (4.9, 10))
    test_kick: float = real(
        0.01,
        (0.001, 10),
        slider=(0.01, 3),
        step=0.01,
        unit="mV",
        label="Test kick",
        help="The size of the direct kicks. The adjoint is their limit as this goes to zero.",
    )
    harmonics: int = whole(
        cells.PRINTED_HARMONICS,
        (0, 40),
        label="Harmonics",
        help="In the Fourier fit to the Hodgkin-Huxley PRC; 10 make the paper's 21 terms.",
    )
    printed_b: bool = switch(
        False,
        label="B as printed",
        help="Give the Rose-Hindmarsh cell the paper's B = 1.26 in place of 0.50085.",
        rare=True,
    )


def compute(settings: CellPrcs) -> Result:
    result, sentences = Result(), []
    for model, bias in (("hh", settings.hh_bias), ("rh", settings.rh_bias)):
        name = cells.MODELS[model].name
        cell = "rh as printed" if model == "rh" and settings.printed_b else model
        try:
            exact = cells.phase_model(cell, bias, "adjoint")
        except NoAnswer as reason:
            result.absent[model] = f"{name}: {reason}"
            result.absent[f"{model}_error"] = result.absent[model]
            sentences.append(f"{name} has no rhythm at {bias:g} µA/cm²")
            continue
        share = _report(result, model, exact, _fit(result, model, exact, settings.harmonics))
        _report_kicks(result, model, exact, _direct(cell, bias, settings.test_kick))
        sentences.append(
            f"{name} fires every {exact.period:.4g} ms and its fit is {share:.1%} off (rms)"
        )
    result.summary = "; ".join(sentences) + "."
    result.no_answer = not result.tables
    return result


def _fit(result: Result, model: str, exact: PhaseModel, harmonics: int) -> PhaseModel:
    if model == "hh":
        return cells.fourier_fit(exact, harmonics)
    result.set(best_k=cells.best_k(exact))
    return cells.cosine_fit(exact, cells.PRINTED_K)


def _report(result: Result, model: str, exact: PhaseModel, fit: PhaseModel) -> float:
    """Record the curves, and return the fit's rms error as a share of the PRC's rms."""
    error = fit.prc - exact.prc
    share = float(np.linalg.norm(error) / np.linalg.norm(exact.prc))
    phase = (PHASES[_SHOWN], "rad")
    result.table(model, phase=phase, adjoint=(exact.prc[_SHOWN], _Z), fit=(fit.prc[_SHOWN], _Z))
    result.table(f"{model}_error", phase=phase, error=(error[_SHOWN], _Z))
    numbers = {
        "period": exact.period,
        "prc_max": exact.prc.max(),
        "prc_min": exact.prc.min(),
        "fit_error": abs(error).max(),
        "fit_rms": share,
    }
    result.set(**{f"{model}_{name}": number for name, number in numbers.items()})
    return share


@lru_cache(maxsize=4)
def _direct(model: str, bias: float, kick: float) -> Floats:
    """The lasting advance after a kick at each of `_KICKED`, in rad/mV."""
    lasting = pulse_prc(cells.cycle_of(model, bias), _KICKED, Kick(kick), lasting=True).lasting
    assert lasting is not None
    return TURN * lasting / kick


def _report_kicks(result: Result, model: str, exact: PhaseModel, direct: Floats) -> None:
    error = direct - exact(TURN * _KICKED)
    phase = (TURN * _KICKED, "rad")
    result.table(f"{model}_kicks", phase=phase, direct=(direct, _Z), error=(error, _Z))
    result.set(**{f"{model}_kick_error": np.fmax.reduce(abs(error))})
    if silenced := int(np.isnan(direct).sum()):
        result.notes.append(
            f"{silenced} of the {direct.size} kicks stop the {cells.MODELS[model].name} cell "
            "firing, and so have no point."
        )


EXPERIMENT = Experiment(
    name="cell-prcs",
    title="The PRCs of the two cells",
    settings=CellPrcs,
    compute=compute,
    outputs={
        f"{model}_{name}": Output(f"{model.upper()} {label}", unit)
        for model in cells.MODELS
        for name, label, unit in (
            ("period", "period", "ms"),
            ("prc_max", "highest Z", _Z),
            ("prc_min", "lowest Z", _Z),
            ("fit_error", "fit's worst error", _Z),
            ("fit_rms", "fit's relative rms error", ""),
            ("kick_error", "kicks' worst gap", _Z),
        )
    }
    | {"best_k": Output("Best-fitting K", "1/(mV ms)")},
)
