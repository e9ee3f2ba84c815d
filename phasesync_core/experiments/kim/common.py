"""The settings that Kim's experiments share."""

import numpy as np

from phasesync_core.analysis.delay_map import thresholds
from phasesync_core.errors import InputError
from phasesync_core.experiments.experiment import Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, real, switch
from phasesync_core.simulation.pulse_cell import PulseCell
from phasesync_core.simulation.pulse_pair import Pair

FINAL_PERIODS = 400
FINAL_LAG = Output("Final lag")
CASE = Output("Case")
OUTCOME = Output("Ends in")
THRESHOLDS = {
    "eps_s1": Output("ε_s1 = f(δ)"),
    "eps_s2": Output("ε_s2 = 1 − f(2δ)"),
    "eps_case_4": Output("f(δ) − f(2δ − T)"),
    "eps_antiphase": Output("ε_s4′ = f((2δ − T)/3)"),
}
_CASE_WORDS = {
    "case 1": "Case 1 (early pulses, close start)",
    "case 2": "Case 2 (early pulses, distant start)",
    "case 3": "Case 3 (late pulses, close start)",
    "case 4": "Case 4 (late pulses, distant start)",
    "zero delay": "Without delay",
    "long delay": "With a delay of a period or more",
}


def case_in_words(case: str) -> str:
    """The opening of a summary, for a reader who does not know the paper's numbering."""
    return _CASE_WORDS[case]


class PulseSettings(Settings):
    """One cell and the sign of its pulses."""

    coupling: str = choice(
        "inhibitory",
        {"inhibitory": "Inhibitory", "excitatory": "Excitatory"},
        label="Coupling",
        help="Whether a pulse lowers the potential or raises it.",
        carried=True,
    )
    floor: bool = switch(
        True,
        label="Floor at zero",
        help="Inhibition cannot push a cell below its reset potential.",
        carried=True,
    )
    refractory: float = real(
        0,
        (0, 1),
        slider=(0, 0.6),
        step=0.01,
        label="Refractory time",
        help="After a spike the cell stays at zero this long and ignores pulses. It lengthens the "
        "period. The paper has none.",
        carried=True,
    )
    c: float = real(
        1.5,
        (1.01, 10),
        slider=(1.05, 2),
        step=0.01,
        label="Drive c",
        help="The potential that a cell relaxes to; the threshold is 1.",
        rare=True,
        carried=True,
    )
    tau: float = real(
        1.1,
        (0.1, 10),
        slider=(0.5, 2),
        step=0.01,
        label="Rate τ",
        help="How fast the potential relaxes. Despite its letter it is a rate.",
        rare=True,
        carried=True,
    )

    @property
    def cell(self) -> PulseCell:
        return PulseCell(self.c, self.tau, self.refractory, self.floor)

    @property
    def sign(self) -> float:
        return -1.0 if self.coupling == "inhibitory" else 1.0


class PairSettings(PulseSettings):
    leading = ("delay", "strength", "initial_lag")

    delay: float = real(
        0.4,
        (0, 10),
        slider=(0, 2),
        step=0.005,
        label="Delay δ",
        help="The time from a spike to its pulse's arrival. The default cell's period is 0.9987.",
        carried=True,
    )
    strength: float = real(
        0.3,
        (0, 5),
        slider=(0, 1),
        step=0.005,
        label="Strength ε",
        help="How far one pulse moves the potential; from reset to threshold is 1.",
        carried=True,
    )
    initial_lag: float = real(
        0.3,
        (0, 50),
        slider=(0, 0.995),
        step=0.005,
        label="Initial lag φ",
        help="How long after cell 1's first spike cell 2 is due. At most one period.",
        carried=True,
    )
    mismatch: float = real(
        0,
        (-50, 50),
        slider=(-20, 20),
        step=0.5,
        unit="%",
        label="Period mismatch",
        help="How much longer cell 2 takes to reach threshold. The paper's cells are identical.",
        carried=True,
    )

    @property
    def pair(self) -> Pair:
        return Pair(self.cell, 1 + self.mismatch / 100)

    @property
    def longest_lag(self) -> float:
        """The period of cell 2."""
        return self.refractory + self.cell.rise * self.pair.slowness

    @property
    def outside_rule(self) -> str:
        """What keeps the synchrony conditions from applying; empty if nothing does."""
        departures = {
            "excitation": self.sign > 0,
            "no floor": not self.floor,
            "a refractory time": self.refractory > 0,
            "unequal periods": self.mismatch != 0,
        }
        return " and ".join(name for name, present in departures.items() if present)

    def check(self) -> None:
        if self.initial_lag > self.longest_lag + 1e-9:
            raise InputError(
                f"initial_lag = {self.initial_lag:g} is longer than cell 2's period: "
                f"give a number from 0 to {int(self.longest_lag * 1e6) / 1e6:g}."
            )


def add_lag_axis(result: Result, period: float) -> None:
    """One axis for all the lags so far recorded, long enough that synchrony's residue is flat."""
    lags = [table["lag"].values for table in result.tables.values() if "lag" in table]
    top = np.nanmax(np.concatenate([[0.6 * period], *lags]))
    result.mark(lag_low=-0.04 * top, lag_high=1.06 * top)


def add_thresholds(result: Result, settings: PairSettings) -> None:
    """Record the paper's critical strengths, where they apply."""
    if not settings.outside_rule and 0 < settings.delay < settings.cell.period:
        result.set(**dict(zip(THRESHOLDS, thresholds(settings.cell, settings.delay), strict=True)))
