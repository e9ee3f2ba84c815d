"""A few lines of Python that give the same result as a page."""

from phasesync_app.export.outcome import Outcome


def python_snippet(outcome: Outcome) -> str:
    plain = outcome.plain_settings()
    arguments = [repr(outcome.name), *(f"{k}={plain[k]!r}" for k in outcome.settings.changed())]
    call = f"result = run({', '.join(arguments)})"
    if len(call) > 80:
        call = "result = run(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
    lines = ["from phasesync_core import run", "", call, "print(result.scalars)"]
    if arrays := outcome.result.arrays():
        lines.append(f"print(result[{next(iter(arrays))!r}])  # result.arrays() has them all")
    return "\n".join(lines) + "\n"
