"""When the leading cell fires, and why the map jumps for g > 1 (Lewis, Fig 1)."""

import numpy as np

from phasesync_core.analysis.gap_map import GapPair, free_period
from phasesync_core.analysis.maps import Map, graph
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.lewis import common
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real
from phasesync_core.simulation.gap_pair import simulate_gap_pair


class GapFiringTime(Settings):
    g: float = common.coupling(2.5)
    u0: float = common.start(0.5)
    g_other: float = real(
        0.7,
        (0, 20),
        slider=(0.02, 3.2),
        step=0.01,
        label="Second coupling",
        help="Another value of g, drawn for comparison.",
    )
    leak: float = common.leak_rate()


def _firing_times(pair: GapPair) -> Map:
    return Map(lambda u: np.where(u >= 1, 0.0, pair.firing_time(u)))


def compute(settings: GapFiringTime) -> Result:
    g, leak, u0 = settings.g, settings.leak, settings.u0
    pair, other = GapPair(g, 0.0, leak), GapPair(settings.g_other, 0.0, leak)
    result = Result()
    t = np.linspace(0, free_period(leak), 300)
    uncoupled = GapPair(0.0, 0.0, leak).start_firing_at(t)
    result.table(
        "start",
        time=(t, ""),
        u=(pair.start_firing_at(t), ""),
        other=(other.start_firing_at(t), ""),
        least=(uncoupled, ""),
        most=(2 * uncoupled, ""),
    )
    for name, each in (("firing", pair), ("other_firing", other)):
        u, times = graph(_firing_times(each))
        result.table(name, u=(u, ""), time=(times, ""))
    starts = np.linspace(0, 1, 21)
    simulated = np.array([simulate_gap_pair(g, 0, leak, u, 1).times[1] for u in starts])
    result.table("simulated", u=(starts, ""), time=(simulated, ""))

    run = simulate_gap_pair(g, 0, leak, u0, 1)
    times = np.linspace(0, run.times[1], 200)
    first, second = run.at(times, "left").T
    result.table("trace", time=(times, ""), v1=(first, ""), v2=(second, ""))

    firing_time = _firing_times(pair).function
    t_f, t_fa = firing_time(np.array([u0])).item(), pair.firing_time(1.0).item()
    result.set(
        t_f=t_f, t_fa=t_fa, u_a=pair.u_a, error=np.abs(firing_time(starts) - simulated).max()
    )
    result.mark(jump=t_fa or None, period=t[-1])
    edge = (
        f"even a start just below threshold is pulled back and waits {t_fa:.3f}"
        if t_fa > 0
        else "the wait falls smoothly to 0 as the start nears threshold"
    )
    result.summary = f"From u₀ = {u0:g} cell 2 fires at time {t_f:.3f}; {edge}."
    return result


EXPERIMENT = Experiment(
    name="gap-firing-time",
    title="The time to the next spike",
    settings=GapFiringTime,
    compute=compute,
    outputs={
        "t_f": Output("Firing time T_f(u₀)"),
        "t_fa": Output("Shortest wait t_fA"),
        "u_a": Output("Jump u_A"),
        "error": Output("Theory − simulation"),
    },
)
