"""The control for each kind of setting."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn

from phasesync_app.resources import web_url
from phasesync_core.experiments import kinds

Report = Callable[[Any], None]


class _Slider(pn.widgets.FloatSlider):
    # Panel waits 50 ms before each change; the lane already keeps only the latest position.
    _debounce = 0


def _widget(kind: type, title: str, role: str, **options: Any) -> Any:
    return kind(
        label=title,
        css_classes=[role],
        stylesheets=[web_url("css/controls.css")],
        sizing_mode="stretch_width",
        margin=0,
        **options,
    )


class Control:
    """The widgets of one setting. `report` hears the user's changes, never those of `show`."""

    def __init__(self, setting: kinds.Setting, report: Report) -> None:
        self._setting, self._report = setting, report
        self._showing = False
        self.widgets = self._build()
        for widget in self.widgets:
            widget.param.watch(self._changed, "value")

    @property
    def _title(self) -> str:
        setting = self._setting
        return f"{setting.label} ({setting.unit})" if setting.unit else setting.label

    def _build(self) -> list[Any]:
        setting, title = self._setting, self._title
        if isinstance(setting, kinds.Choice):
            options = {label: name for name, label in setting.options.items()}
            select = pn.widgets.Select
            return [_widget(select, title, "choice", options=options, description=setting.help)]
        if isinstance(setting, kinds.Switch):
            return [_widget(pn.widgets.Checkbox, title, "switch", tags=[setting.help])]
        assert isinstance(setting, kinds.Text)
        about = {"description": setting.help, "placeholder": setting.placeholder}
        # One character too many is let in, so that a longer text is refused and not cut short.
        about |= {"max_length": setting.limit + 1}  # type: ignore[dict-item]
        if setting.lines == 1:
            return [_widget(pn.widgets.TextInput, title, "words", **about)]
        return [_widget(pn.widgets.TextAreaInput, title, "lines", rows=setting.lines, **about)]

    def _changed(self, event: Any) -> None:
        if not self._showing:
            self._report(event.new)

    def show(self, value: Any) -> None:
        self._showing = True
        try:
            self._display(value)
        finally:
            self._showing = False

    def _display(self, value: Any) -> None:
        if self.widgets[0].value != value:
            self.widgets[0].value = value


class NumberControl(Control):
    """A typed entry and a slider."""

    _setting: kinds.Real

    def _build(self) -> list[Any]:
        setting = self._setting
        start, end = setting.slider or setting.bounds
        help_text = f"{setting.help} Type {setting.allowed}."
        entry = _widget(pn.widgets.TextInput, self._title, "entry", description=help_text)
        span = {"start": start, "end": end, "step": setting.step, "value": start}
        return [entry, _widget(_Slider, self._title, "slider", show_value=False, **span)]

    def _changed(self, event: Any) -> None:
        if not self._showing:
            typed = isinstance(event.new, str)
            self._report(event.new.replace("−", "-") if typed else float(f"{event.new:.12g}"))

    def _display(self, value: Any) -> None:
        entry, slider = self.widgets
        if entry.value != (written := self._setting.write(value)):
            entry.value = written
        if not math.isclose(slider.value, value, rel_tol=1e-11, abs_tol=1e-14):
            start, end = self._setting.slider or self._setting.bounds
            slider.param.update(start=min(start, value), end=max(end, value), value=value)


def control_for(setting: kinds.Setting, report: Report) -> Control:
    return (NumberControl if isinstance(setting, kinds.Real) else Control)(setting, report)
