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
        self._unreported: list[Any] = []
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
        about = {
            "description": setting.help,
            "placeholder": setting.placeholder,
            # One character too many is let in, so that a longer text is refused, not cut short.
            "max_length": setting.limit + 1,
        }
        if setting.lines == 1:
            return [_widget(pn.widgets.TextInput, title, "words", **about)]
        return [
            _widget(
                pn.widgets.TextAreaInput,
                title,
                "lines",
                rows=setting.lines,
                resizable=False,
                **about,
            )
        ]

    def _changed(self, event: Any) -> None:
        if self._showing:
            return
        if not self._unreported:
            # Panel calls its watchers without the document's lock, which a redraw needs.
            pn.state.curdoc.add_next_tick_callback(self._report_latest)
        self._unreported.append(event.new)

    def _report_latest(self) -> None:
        latest, self._unreported = self._unreported[-1], []
        self._report(self._meant(latest))

    def _meant(self, value: Any) -> Any:
        return value

    def show(self, value: Any) -> None:
        if self._unreported:
            return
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
        slider = _widget(_Slider, self._title, "slider", show_value=False, tooltips=False, **span)
        return [entry, slider]

    def _meant(self, value: Any) -> Any:
        # A slider's steps add up to numbers such as 0.30000000000000004.
        return value.replace("−", "-") if isinstance(value, str) else float(f"{value:.12g}")

    def _display(self, value: Any) -> None:
        entry, slider = self.widgets
        if entry.value != (written := self._setting.write(value)):
            entry.value = written
        if not math.isclose(slider.value, value, rel_tol=1e-11, abs_tol=1e-14):
            start, end = self._setting.slider or self._setting.bounds
            slider.param.update(start=min(start, value), end=max(end, value), value=value)


def control_for(setting: kinds.Setting, report: Report) -> Control:
    return (NumberControl if isinstance(setting, kinds.Real) else Control)(setting, report)
