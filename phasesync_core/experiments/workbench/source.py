"""The settings that say which cell is on the bench, and how an analysis is run on it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.kinds import Setting, read_assignments
from phasesync_core.experiments.result import Knob, Result
from phasesync_core.experiments.settings import Settings, assignments, choice, pasted, upload
from phasesync_core.experiments.workbench.data_source import FROM_DATA, DataSettings, cell_from_data
from phasesync_core.experiments.workbench.oscillator import rate_unit, time_unit
from phasesync_core.experiments.worker import run_in_worker
from phasesync_core.io.ode.source import MAX_BYTES, ModelText
from phasesync_core.io.text import tidy
from phasesync_core.io.upload import Upload
from phasesync_core.models.catalogue import CELLS
from phasesync_core.models.model import Model

Analysis = Callable[[Model, Any, Result], None]

_MODELS = {name: model.name for name, model in CELLS.items()} | {"own": "Your own equations"}
_OWN = {"cell": ("own",)}
_OF_THE_MODEL = ("set", "variable", "parameter", "start", "stop")
_FIRST_EQUATIONS = """\
# The first variable
# is the voltage.
par I=0.5, eps=0.08
par a=0.7, b=0.8
v' = v - v^3/3 - w + I
w' = eps*(v + a - b*w)
init v=-1.2, w=-0.6
"""


def _cell(options: Mapping[str, str]) -> Any:
    return choice(
        "hh",
        options,
        label="Cell on the bench",
        help="A built-in cell, or your own. Recordings serve wherever no equations are needed.",
        carried=True,
        clears=_OF_THE_MODEL,
    )


class ModelSettings(Settings):
    """A built-in cell, typed equations or an .ode file. Giving a file or text chooses it."""

    cell: str = _cell(_MODELS)
    equations: str = pasted(
        limit=MAX_BYTES,
        lines=10,
        label="Equations",
        help="In the notation of XPP's .ode files.",
        when=_OWN,
        follows=("cell", {"own": _FIRST_EQUATIONS}),
        carried=True,
        clears=("file", *_OF_THE_MODEL),
    )
    file: Upload | None = upload(
        limit=MAX_BYTES,
        label="Model file",
        help="An XPP .ode file, which is used in place of typed equations.",
        when=_OWN,
        carried=True,
        clears=_OF_THE_MODEL,
    )
    set: str = assignments(
        label="Parameters",
        help="Values for the model's parameters, as in i=0.1,gk=2.",
        when={"cell": tuple(_MODELS)},
        carried=True,
    )

    @classmethod
    def defaults(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """Beside a file, the example equations would pass for the model that was run."""
        return super().defaults(given) | ({"equations": ""} if given.get("file") else {})

    @classmethod
    def completed(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        implied = {}
        if given.get("file") or given.get("equations"):
            implied["cell"] = "own"
        elif given.get("prc_file") or given.get("prc_text"):
            implied["cell"] = "measured"
        elif any(given.get(f"pulse_{way}") for way in ("file", "text", "part", "column")):
            implied["cell"] = "recorded"
        return super().completed(implied | dict(given))

    def check(self) -> None:
        super().check()
        read_assignments("set", self.set)


class SourceSettings(DataSettings, ModelSettings):
    """For analyses that need only a period and a PRC, which may then be a measured one."""

    cell: str = _cell(_MODELS | FROM_DATA)

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        """The analysis's own controls come before the model's many sliders."""
        return dict(sorted(super().declared().items(), key=lambda item: item[0] == "set"))


def on_the_bench(job: Callable[[Model, Any], Result], settings: Any) -> Result:
    """Run `job(model, settings)`, for a user's own model in the worker process."""
    if settings.cell in FROM_DATA:
        return _on_data(job, settings)
    changes = read_assignments("set", settings.set)
    if settings.cell != "own":
        return job(_built_in(settings.cell).with_parameters(changes), settings)
    if settings.file is not None:
        source = ModelText.of(settings.file)
    elif settings.equations.strip():
        source = ModelText("Your model", tidy(settings.equations))
    else:
        raise InputError("equations is empty: type a model, or give an .ode file.")
    result = run_in_worker(job, source, settings, changes=changes)
    if settings.file is not None and settings.equations.strip():
        result.notes.append("The file is used, and not the typed equations.")
    return result


def _built_in(name: str) -> Model:
    """Spikes shrink at some parameters, so the level above which a peak counts is left open."""
    model = CELLS[name]
    return replace(model, spike=None) if model.spike and model.spike.kind == "peak" else model


def _on_data(job: Callable[[Model, Any], Result], settings: Any) -> Result:
    reading = Result()
    result = job(cell_from_data(settings, reading), settings)
    result.listings |= reading.listings
    result.notes += reading.notes
    return result


def analysed(analysis: Analysis, model: Model, settings: Any) -> Result:
    """Fill a result. Without an answer it keeps its sliders, so that the user can move on."""
    result = Result(knobs=knobs_of(model), notes=list(getattr(model, "notes", ())))
    result.mark(
        time=time_unit(model),
        rate_unit=rate_unit(model),
        simulated="Phase model" if settings.cell in FROM_DATA else "Full model",
    )
    try:
        analysis(model, settings, result)
    except NoAnswer as reason:
        result.summary, result.no_answer = str(reason), True
    return result


def knobs_of(model: Model) -> list[Knob]:
    """A slider for each parameter, that of the bias first."""
    parameters = sorted(model.parameters, key=lambda each: each.name != model.bias)
    return [Knob(p.name, p.value, *span_of(model, p.name), p.unit) for p in parameters]


def span_of(model: Model, name: str) -> tuple[float, float]:
    """The parameter's own range, or else from zero to twice the value that its file gives."""
    parameter = model.parameter(name)
    if parameter.span:
        return parameter.span
    system = getattr(model, "system", None)
    usual = system.parameters[parameter.name] if system else parameter.value
    return (min(0.0, 2 * usual), max(0.0, 2 * usual)) if usual else (-1.0, 1.0)
