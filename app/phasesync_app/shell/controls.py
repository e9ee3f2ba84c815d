"""The controls of the experiment in view, generated from its settings."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn

from phasesync_app.shell.widgets import Control, control_for
from phasesync_core import InputError
from phasesync_core.experiments import kinds
from phasesync_core.experiments.result import Knob
from phasesync_core.experiments.settings import Settings

_KNOBS_IN_SIGHT = 5


class Controls:
    """`main` is always in sight. `more` is folded away, and is built when first unfolded."""

    def __init__(
        self, change: Callable[[str, Any], None], refuse: Callable[[InputError], None]
    ) -> None:
        self._change, self._refuse = change, refuse
        self.main = pn.Column(sizing_mode="stretch_width", margin=0)
        self.more = pn.Column(sizing_mode="stretch_width", margin=0)
        self.has_more = self._unfolded = False
        self.start(None)

    def start(self, kind: type[Settings] | None) -> None:
        """Forget the last experiment's controls."""
        self._declared = kind.declared() if kind else {}
        self._controls: dict[str, Control] = {}
        self._values: Mapping[str, Any] = {}
        self._knobs: Sequence[Knob] = ()
        self._unfolded = False

    def unfold(self) -> None:
        self._unfolded = True
        self.show(self._values)

    def show_knobs(self, knobs: Sequence[Knob]) -> None:
        """Offer a slider for each of the model's parameters."""
        if [knob.name for knob in knobs] != [knob.name for knob in self._knobs]:
            self.forget_knobs()
        self._knobs = knobs
        self.show(self._values)

    def forget_knobs(self) -> None:
        self._controls = {k: c for k, c in self._controls.items() if k in self._declared}
        self._knobs = ()

    def show(self, values: Mapping[str, Any]) -> None:
        """Show a control for each of these values, and for no others."""
        self._values = values
        main: list[Any] = []
        more: list[Any] = []
        self.has_more = False
        for key, setting, value, folded, report in self._wanted():
            self.has_more |= folded
            if self._unfolded or not folded:
                if key not in self._controls:
                    self._controls[key] = control_for(setting(), partial(self._heard, key, report))
                self._controls[key].show(value)
                (more if folded else main).extend(self._controls[key].widgets)
        for column, widgets in ((self.main, main), (self.more, more)):
            if column.objects != widgets:
                column.objects = widgets

    def _heard(self, key: str, report: Callable[[Any], None], value: Any) -> None:
        # A last move may arrive after the visitor has gone elsewhere.
        if key in self._controls:
            report(value)

    def _wanted(self) -> list[tuple[str, Callable[[], kinds.Setting], Any, bool, Any]]:
        wanted: list[tuple[str, Callable[[], kinds.Setting], Any, bool, Any]] = []
        for key, value in self._values.items():
            setting = self._declared[key]
            if isinstance(setting, kinds.File):
                continue
            folded = setting.rare
            if isinstance(setting, kinds.Assignments):
                folded = bool(self._knobs) or (folded and not value)
                assigned = _assigned(key, value)
                wanted += [
                    (
                        f"{key}.{knob.name}",
                        partial(_as_setting, knob),
                        assigned.get(knob.name.lower(), knob.value),
                        index >= _KNOBS_IN_SIGHT,
                        partial(self._turn, key, knob),
                    )
                    for index, knob in enumerate(self._knobs)
                ]
            same = partial(self._declared.__getitem__, key)
            wanted.append((key, same, value, folded, partial(self._change, key)))
        return wanted

    def _turn(self, key: str, knob: Knob, value: Any) -> None:
        setting = _as_setting(knob)
        try:
            number = setting.read(knob.name, value)
        except InputError as refusal:
            self._refuse(refusal)
            return
        assigned = _assigned(key, self._values[key]) | {knob.name.lower(): number}
        self._change(key, ",".join(f"{k}={setting.write(v)}" for k, v in assigned.items()))


def _assigned(key: str, text: str) -> dict[str, float]:
    # Text that does not parse is reported by the run itself.
    with suppress(InputError):
        return kinds.read_assignments(key, text)
    return {}


class _KnobSetting(kinds.Real):
    @property
    def allowed(self) -> str:
        return "any finite number"


def _as_setting(knob: Knob) -> kinds.Real:
    width = knob.high - knob.low if knob.high > knob.low else 1.0
    return _KnobSetting(
        default=knob.value,
        label=knob.name,
        unit=knob.unit,
        help="A parameter of the model.",
        bounds=(-sys.float_info.max, sys.float_info.max),
        slider=(knob.low, knob.low + width),
        step=10.0 ** math.floor(math.log10(width / 100)),
    )
