"""The experiment in view: from the visitor's choices to the frames in their browser."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from phasesync_app.catalogue import view_of
from phasesync_app.export.outcome import Outcome
from phasesync_app.plots.frame import Packer
from phasesync_app.plots.plot import Plot, Rows
from phasesync_app.plots.strokes import Lookup
from phasesync_app.shell.channel import Channel
from phasesync_app.shell.choices import Choices
from phasesync_app.shell.controls import Controls
from phasesync_app.shell.lane import Lane, Request
from phasesync_app.shell.readout import readout_of, state_of
from phasesync_core import InputError, Result
from phasesync_core.experiments.settings import Settings


class Stage:
    def __init__(self, channel: Channel, lane: Lane) -> None:
        self.choices = Choices()
        self.controls = Controls(self.change, self.refuse)
        # What the plots show; None while that is stale or unfinished.
        self.outcome: Outcome | None = None
        self._channel, self._lane = channel, lane
        self._packer = Packer()
        self._browser_listens = False
        self._scene = self._frames = 0
        self._complaints: Sequence[str] = ()

    def browser_connected(self) -> None:
        """From now on no frame is lost, so each need only hold what has changed."""
        self._browser_listens = True
        self._packer.forget()

    def start(self, scene: int) -> None:
        self._scene, self.outcome = scene, None
        self._packer.forget()
        self.controls.start(self.choices.kind)

    def change(self, key: str, value: Any) -> None:
        try:
            self.choices.change(key, value)
        except InputError as refusal:
            self.refuse(refusal)
            return
        if self.choices.kind.setting(key).clears:
            self.controls.forget_knobs()
        self.refresh()

    def refresh(self, complaints: Sequence[str] = ()) -> None:
        """Show the present choices in the controls, and compute them."""
        chosen, self._complaints = self.choices.experiment, complaints
        self.controls.show(self.choices.values())
        try:
            settings = chosen.settings(**self.choices.changed())
            heavy = chosen.is_heavy(settings)
        except InputError as refusal:
            self.refuse(refusal)
            return
        self.outcome = None
        self._lane.request(
            Request(
                work=partial(chosen.run, settings),
                deliver=partial(self._show, settings, True),
                deliver_partial=partial(self._show, settings, False),
                refuse=self._show_problem,
                heavy=heavy,
                key=_cache_key(chosen.name, settings),
            )
        )
        if heavy and self.outcome is None:
            self._send({"pending": True})

    def refuse(self, refusal: InputError) -> None:
        """Say what is wrong, beside plots that are marked as stale."""
        self._lane.cancel()
        self._show_problem(refusal)

    def stop(self) -> None:
        self._lane.cancel()
        self._send({"problem": "Cancelled.", "canRerun": True})

    def _show_problem(self, refusal: InputError) -> None:
        self.outcome = None
        frame: dict[str, Any] = {"problem": str(refusal)}
        if (preview := getattr(refusal, "preview", None)) is not None:
            cards = self._cards()
            listings = [card for card in cards if isinstance(card, Rows)]
            packed = iter(self._packer.pack(listings, Lookup(preview, {}))[0])
            frame["cards"] = [next(packed) if isinstance(card, Rows) else None for card in cards]
        self._send(frame)

    def _cards(self) -> Sequence[Plot | Rows]:
        return view_of(self.choices.experiment.name).plots

    def _show(self, settings: Settings, complete: bool, result: Result) -> None:
        chosen = self.choices.experiment
        if not isinstance(result, Result):
            return
        if complete:
            self.outcome = Outcome(chosen.name, settings, result)
        else:
            result = chosen.finished(result)
        if result.knobs:
            self.controls.show_knobs(result.knobs)
        if not self._browser_listens:
            self._packer.forget()
        cards, buffer = self._packer.pack(self._cards(), Lookup(result, settings.values()))
        readout = readout_of(chosen.name, result)
        self._send({"cards": cards, "readout": readout, "partial": not complete}, buffer)

    def _send(self, frame: dict[str, Any], buffer: Any = None) -> None:
        self._frames += 1
        about = {
            "scene": self._scene,
            "serial": self._frames,
            "complaints": self._complaints,
            "hasMore": self.controls.has_more,
        }
        self._channel.send("frame", about | state_of(self.choices) | frame, buffer)


def _cache_key(name: str, settings: Settings) -> Hashable | None:
    """None for a run on a visitor's own files, which stay in that visitor's memory only."""
    changed = settings.changed()
    private = any(not settings.setting(key).in_address for key in changed)
    return None if private else (name, *changed.items())
