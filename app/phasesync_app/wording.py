"""Values as people read them."""

import re

from phasesync_core.experiments.result import Scalar


def shown(value: Scalar, digits: int = 4) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    whole = isinstance(value, int) or 10**digits <= abs(value) < 1e9
    return (f"{value:,.0f}" if whole else f"{value + 0.0:.{digits}g}").replace("-", "−")


def with_true_minus(sentence: str) -> str:
    """The sentence with a minus sign, not a hyphen, before each negative number."""
    return re.sub(r"(?<![^\s(])-(?=\d)", "−", sentence)
