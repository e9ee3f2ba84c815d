"""What a curve means, which alone decides how it looks on every page.

The hues are Okabe and Ito's colour-blind-safe set, and roles that meet in one plot also differ
in dash or marker.
"""

from enum import Enum
from typing import NamedTuple


class Look(NamedTuple):
    light: str
    dark: str
    width: float = 2.0
    dash: str = "solid"
    marker: str = "circle"
    hollow: bool = False


class Role(Enum):
    THEORY = Look("#D55E00", "#FF8A3D", 2.2)
    SIMULATION = Look("#3D9BD6", "#56B4E9", 1.8)
    # A second simulation beside the first, such as the full model beside the phase model.
    FULL_MODEL = Look("#00805E", "#2FD0A2", 1.8, marker="square")
    # What the paper prints, where that is an approximation, a fit or an error.
    PRINTED = Look("#B3568E", "#E796C5", 2.0, "dashed", "diamond")
    DATA = Look("#2B3442", "#E3E8F0", 1.6)
    STABLE = Look("#00805E", "#2FD0A2", 2.6)
    UNSTABLE = Look("#B3568E", "#E796C5", 2.2, "dashed", hollow=True)
    BEFORE = Look("#6B7686", "#A4AFC0", 2.0, "dashed")
    AFTER = Look("#0060A0", "#7FB8FF", 2.2)
    # The present settings, or the path that they take.
    PRESENT = Look("#111827", "#FFFFFF", 1.4)
    GUIDE = Look("#8A94A3", "#7C8798", 1.2, "dotted")
    # Series that have no meaning beyond being told apart, such as cell 1 and cell 2.
    FIRST = Look("#0060A0", "#7FB8FF")
    SECOND = Look("#C88400", "#F0B429", marker="square")
    THIRD = Look("#00805E", "#2FD0A2", dash="dashdot", marker="triangle")
    FOURTH = Look("#B3568E", "#E796C5", dash="dotted", marker="diamond")
