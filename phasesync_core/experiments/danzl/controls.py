"""The settings that several of this paper's experiments share. Defaults are its Table 1."""

from typing import Any

from phasesync_core.errors import InputError
from phasesync_core.experiments.danzl.cells import MODELS
from phasesync_core.experiments.settings import choice, real, whole

BIAS = {name: model.values["I"] for name, model in MODELS.items()}


def model_setting() -> Any:
    names = {name: model.name for name, model in MODELS.items()}
    about = "Hodgkin-Huxley has a PRC of both signs; Rose-Hindmarsh fires slowly and only advances."
    return choice("hh", names, label="Cell model", help=about, carried=True)


def kick_setting() -> Any:
    about = "The jump in voltage at each input, the paper's I/C."
    return real(
        1, (-10, 10), slider=(0, 5), step=0.05, unit="mV", label="Kick", help=about, carried=True
    )


def input_rate_setting() -> Any:
    return real(
        1,
        (0, 20),
        slider=(0, 3),
        step=0.01,
        unit="1/ms",
        label="Input rate α",
        help="The mean number of kicks that each cell gets in a millisecond.",
        follows=("model", {"rh": 0.1}),
        carried=True,
    )


def prc_setting(default: str = "paper") -> Any:
    about = "The paper fits 21 Fourier terms to the Hodgkin-Huxley PRC and a cosine to the other."
    return choice(default, {"paper": "Paper's fit", "adjoint": "Adjoint"}, label="PRC", help=about)


def common_setting() -> Any:
    about = "The share of the kicks that reaches all cells at once. The paper's is 0."
    return real(0, (0, 1), step=0.01, label="Common input", help=about)


def cells_setting(most: int) -> Any:
    about = "The size of the simulated population."
    return whole(1000, (1, most), slider=(50, 4000), step=50, label="Cells", help=about, rare=True)


def duration_setting(longest: float) -> Any:
    return real(
        100,
        (1, longest),
        slider=(50, 3000),
        step=50,
        unit="ms",
        label="Duration",
        help="The length of the simulation. Averages are over its last quarter.",
        follows=("model", {"rh": 1000.0}),
        rare=True,
    )


def bins_setting(default: int = 32) -> Any:
    about = "The number of equal bins in a histogram of phases."
    return whole(default, (8, 128), label="Bins", help=about, rare=True)


def refuse_above(limit: float, amount: float, what: str) -> None:
    """Refuse a job whose size, the product `what`, is past its limit."""
    if amount > limit:
        raise InputError(f"{what} = {amount:,.0f} is too large: the limit is {limit:,.0f}.")
