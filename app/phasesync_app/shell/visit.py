"""One open tab: where it is, and what to do with each thing that its visitor asks for."""

import logging
import time
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from phasesync_app.catalogue import page_key_of, view_of
from phasesync_app.export import FIGURE_FORMATS, FORMATS, exported
from phasesync_app.export.snippet import python_snippet
from phasesync_app.lessons import lesson_of
from phasesync_app.plots.live import figures_json
from phasesync_app.plots.plot import Plot
from phasesync_app.shell.address import HOME, REPORT, Destination, destination_of
from phasesync_app.shell.channel import Channel
from phasesync_app.shell.lane import Lane, Request
from phasesync_app.shell.report import computed_report
from phasesync_app.shell.scenes import scene_of
from phasesync_app.shell.stage import Stage
from phasesync_app.shell.uploads import IncomingFile
from phasesync_core import InputError
from phasesync_core.experiments.kinds import File, Real
from phasesync_core.experiments.saved import LARGEST_FILE, read_saved, saved_bytes

# A browser has this long to load the page and open its websocket.
_ARRIVAL_SECONDS = 15


class Visit:
    def __init__(self, document: Any) -> None:
        self._context = document.session_context
        self._arrived = time.monotonic()
        self._has_connected = False
        self._channel = Channel(document, self._receive)
        self._lanes = {
            name: Lane(document, partial(self._show_status, name), self.is_present)
            for name in ("run", "figures", "export")
        }
        self._statuses: dict[str, Any] = {}
        self._incoming = IncomingFile()
        self._scenes = self._offers = 0
        self.stage = Stage(self._channel, self._lanes["run"])
        self.place = ""

    def is_present(self) -> bool:
        """Whether the tab is open. Bokeh keeps a closed tab's session for half a minute."""
        session = self._context and self._context.session
        if session and session.connection_count:
            self._has_connected = True
            return True
        return not self._has_connected and time.monotonic() - self._arrived < _ARRIVAL_SECONDS

    def end(self) -> None:
        for lane in self._lanes.values():
            lane.close()

    def go(self, destination: Destination) -> None:
        if destination.name not in (HOME, REPORT):
            self.stage.choices.replace(destination.name, destination.given, keep="unlinked")
        self._enter(destination.name, destination.complaints)

    def _enter(self, place: str, complaints: Sequence[str] = ()) -> None:
        is_experiment = place not in (HOME, REPORT)
        if place != self.place:
            self.place = place
            self._scenes += 1
            self._lanes["run"].cancel()
            scene = {"id": self._scenes, "complaints": complaints} | scene_of(place)
            self._channel.send("scene", scene)
            if is_experiment:
                self.stage.start(self._scenes)
                self._request_figures()
            else:
                self.stage.controls.start(None)
            if place == REPORT:
                self._request_report()
        if is_experiment:
            self.stage.controls.forget_knobs()
            self.stage.refresh(complaints)

    def _request_figures(self) -> None:
        def deliver(scene: int, figures: str) -> None:
            self._channel.send("figures", {"scene": scene, "figures": figures})

        work, deliver_here = partial(figures_json, self.place), partial(deliver, self._scenes)
        self._lanes["figures"].request(Request(work, deliver_here, self._tell, doing="Drawing"))

    def _request_report(self) -> None:
        def deliver(html: Any) -> None:
            # The runs behind the claims offer partial results of their own.
            if isinstance(html, str):
                self._channel.send("frame", {"scene": self._scenes, "article": html})

        doing = "Recomputing the claims"
        self._lanes["run"].request(
            Request(computed_report, deliver, self._tell, True, REPORT, deliver, doing)
        )

    def _show_status(self, lane: str, status: dict[str, Any] | None) -> None:
        self._statuses[lane] = status
        self._channel.send("status", next(filter(None, self._statuses.values()), None))

    def _offer(self, content: bytes = b"", **message: str) -> None:
        self._offers += 1
        self._channel.offer({"serial": self._offers, **message}, content)

    def _tell(self, refusal: InputError) -> None:
        self._offer(notice=str(refusal))

    def _receive(self, message: Mapping[str, Any]) -> None:
        try:
            kind = message["type"]
            if kind in ("hello", "open", "taken", "cancel") or self.place not in (HOME, REPORT):
                getattr(self, f"_on_{kind}")(message)
        except InputError as refusal:
            self._tell(refusal)
        except (AttributeError, LookupError, TypeError, ValueError):
            logging.getLogger(__name__).exception("A browser's message was not understood")

    def _on_hello(self, _: Mapping[str, Any]) -> None:
        self._has_connected = True
        self.stage.browser_connected()
        for lane in self._lanes.values():
            lane.wake()

    def _on_open(self, message: Mapping[str, Any]) -> None:
        destination = destination_of(dict(parse_qsl(message["query"], keep_blank_values=True)))
        if message.get("resume") and destination.name not in (HOME, REPORT):
            self.stage.choices.resume(destination.name)
            self._enter(destination.name)
        else:
            self.go(destination)

    def _apply(self, name: str, values: Mapping[str, Any], keep: str = "nothing") -> None:
        self.stage.choices.replace(name, values, keep)
        self._enter(name)

    def _on_preset(self, message: Mapping[str, Any]) -> None:
        self._apply(self.place, view_of(self.place).presets[message["index"]].settings)

    def _on_step(self, message: Mapping[str, Any]) -> None:
        if lesson := lesson_of(page_key_of(self.place)):
            step = lesson.steps[message["id"]]
            self._apply(step.experiment, step.settings)

    def _on_reset(self, _: Mapping[str, Any]) -> None:
        self._apply(self.place, {}, keep="own input")

    def _on_restore(self, _: Mapping[str, Any]) -> None:
        self.stage.choices.restore()
        self._enter(self.place)

    def _on_rerun(self, _: Mapping[str, Any]) -> None:
        self.stage.refresh()

    def _on_cancel(self, _: Mapping[str, Any]) -> None:
        self._lanes["export"].cancel()
        if self.place == REPORT:
            self._lanes["run"].cancel()
        elif self._statuses.get("run"):
            self.stage.stop()

    def _on_unfold(self, _: Mapping[str, Any]) -> None:
        self.stage.controls.unfold()

    def _on_click(self, message: Mapping[str, Any]) -> None:
        choices, plot = self.stage.choices, view_of(self.place).plots[message["card"]]
        if not isinstance(plot, Plot) or plot.click is None:
            return
        if (target := plot.click.experiment) is not None:
            brought = choices.values()
            choices.replace(target, {}, keep="own input")
            choices.adopt(brought)
        choices.adopt(plot.click.also)
        for key, position in ((plot.click.x, message["x"]), (plot.click.y, message["y"])):
            setting = choices.kind.setting(key) if key else None
            if key and isinstance(setting, Real):
                choices.change(key, setting.nearest(float(position)))
        self._enter(choices.experiment.name)

    def _on_upload(self, message: Mapping[str, Any]) -> None:
        key = message["setting"]
        setting = self.stage.choices.kind.setting(key) if key else None
        try:
            file = self._incoming.add(
                message, setting.limit if isinstance(setting, File) else LARGEST_FILE
            )
            if file and isinstance(setting, File):
                self.stage.change(key, file)
            elif file:
                name, settings = read_saved(file)
                self._apply(name, settings.changed())
        except InputError as refusal:
            self.stage.refuse(refusal)

    def _on_remove(self, message: Mapping[str, Any]) -> None:
        self.stage.change(message["setting"], None)

    def _on_export(self, message: Mapping[str, Any]) -> None:
        file_format, outcome, choices = message["format"], self.stage.outcome, self.stage.choices
        deliver = partial(self._offer, filename=f"{self.place}.{file_format}")
        if file_format == "json":
            # Also when the run failed: a model that does not parse yet is worth saving.
            deliver(saved_bytes(self.place, choices.kind(**choices.changed())))
        elif outcome is None:
            raise InputError("There is nothing to export until these settings have a result.")
        elif file_format == "python":
            self._offer(code=python_snippet(outcome))
        elif file_format in FORMATS:
            doing = "Drawing the figure" if file_format in FIGURE_FORMATS else "Writing the file"
            work = partial(exported, outcome, file_format)
            self._lanes["export"].request(Request(work, deliver, self._tell, True, doing=doing))

    def _on_taken(self, _: Mapping[str, Any]) -> None:
        self._offer()
