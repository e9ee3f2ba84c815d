"""The units that a heading names."""

import re

MS_PER_UNIT = {"s": 1000.0, "ms": 1.0, "us": 1e-3}
_WORDS = {
    "ms": r"ms|msecs?|milliseconds?",
    "us": r"[uµμ]s|[uµμ]secs?|microseconds?",
    "s": r"s|secs?|seconds?",
    "samples": r"samples?|ticks?",
    "degrees": r"°|deg|degs|degrees?|grad",
    "radians": r"rad|rads|radians?",
    "percent": r"%|pct|percent|percentage",
    "cycles": r"cycles?|cyc|fraction|norm|normali[sz]ed",
}


def unit_named(key: str, among: tuple[str, ...]) -> str | None:
    """The first of `among` that is a word of a heading's key, unless it is part of a ratio."""
    if "/" in key:
        return None
    return next(
        (unit for unit in among if re.search(rf"(^| )({_WORDS[unit]})( |$)", key)),
        None,
    )
