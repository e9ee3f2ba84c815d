"""The paper's two cells, their PRCs, and the fits that it uses in their place."""

from functools import lru_cache

import numpy as np

from phasesync_core.analysis.cycle import Cycle, find_cycle
from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
from phasesync_core.models.phase_model import INTERVALS, PHASES, TURN, PhaseModel
from phasesync_core.models.rose_hindmarsh import ROSE_HINDMARSH

MODELS = {"hh": HODGKIN_HUXLEY, "rh": ROSE_HINDMARSH}
_CELLS = MODELS | {"rh as printed": ROSE_HINDMARSH.with_parameters(B=1.26)}
PRINTED_K = 0.0036  # 1 / (mV ms)
# The paper's "21 terms": the mean, ten sines and ten cosines.
PRINTED_HARMONICS = 10


@lru_cache(maxsize=8)
def cycle_of(model: str, bias: float) -> Cycle:
    return find_cycle(_CELLS[model].with_parameters(I=bias))


@lru_cache(maxsize=8)
def phase_model(model: str, bias: float, prc: str) -> PhaseModel:
    """The cell with its `adjoint` PRC in rad/mV, or with the `paper`'s fit to it."""
    if prc == "paper":
        exact = phase_model(model, bias, "adjoint")
        return fourier_fit(exact) if model == "hh" else cosine_fit(exact, PRINTED_K)
    # Imported here so that a run of the full ensemble alone does not load the adjoint solver.
    from phasesync_core.analysis.adjoint import adjoint

    cycle = cycle_of(model, bias)
    return PhaseModel(cycle.period, TURN / cycle.period * adjoint(cycle).kick(PHASES / TURN))


def fourier_fit(exact: PhaseModel, harmonics: int = PRINTED_HARMONICS) -> PhaseModel:
    curve = np.fft.irfft(np.fft.rfft(exact.prc[:-1])[: harmonics + 1], INTERVALS)
    return PhaseModel(exact.period, np.r_[curve, curve[0]])


def cosine_fit(exact: PhaseModel, k: float) -> PhaseModel:
    """Z = (K / ω)(1 - cos θ)."""
    return PhaseModel(exact.period, k / exact.omega * (1 - np.cos(PHASES)))


def best_k(exact: PhaseModel) -> float:
    """The K of least squared error."""
    shape = cosine_fit(exact, 1.0).prc
    return float(shape @ exact.prc / (shape @ shape))
