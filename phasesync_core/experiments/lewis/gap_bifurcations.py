"""The locked states against beta and against g (Lewis, Fig 4)."""

from phasesync_core.analysis.gap_map import GapPair
from phasesync_core.analysis.gap_regions import g_borders, meeting_point
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.lewis import common, diagrams
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings


class GapBifurcations(Settings):
    g: float = common.coupling(0.8)
    beta: float = common.spike_effect(0.04)
    leak: float = common.leak_rate()


def _summary(result: Result, beta: float) -> str:
    gained, lost, ends = (result.scalars[f"g_{n}"] for n in ("doubling", "synchrony", "immediate"))
    if beta == 0:
        return "Without a spike effect only anti-phase is stable, at every g."
    if ends is None:
        return f"At β = {beta:g} the spike effect is too small for its borders to be located."
    if lost is None:
        return f"At β = {beta:g} only synchrony is stable, and from g = {ends:.3f} it is immediate."
    stable = "is stable up to" if gained is None else f"is stable from g = {gained:.3f} to"
    return (
        f"At β = {beta:g} anti-phase {stable} g = {ends:.3f}, "
        f"and synchrony is unstable from g = {lost:.3f} to {ends:.3f}."
    )


def compute(settings: GapBifurcations) -> Result:
    g, beta, leak = settings.g, settings.beta, settings.leak
    if g == 0:
        raise NoAnswer(common.UNCOUPLED)
    result = Result()
    diagrams.add_plane(result, g, beta, leak)
    beta_end, g_end = diagrams.beta_axis_end(beta, leak), diagrams.g_axis_end(g)
    diagrams.add_branches(result, "beta", diagrams.against_beta(g, leak, beta_end))
    diagrams.add_branches(result, "g", diagrams.against_g(beta, leak, g_end))
    for name, borders in (("beta", diagrams.borders_at(g, leak)), ("g", g_borders(beta, leak))):
        result.set(**{f"{name}_{change}": at for change, at in borders._asdict().items()})
    g_star, beta_star = meeting_point(leak)
    result.set(region=common.region_of(GapPair(g, beta, leak)), g_star=g_star, beta_star=beta_star)
    result.summary = _summary(result, beta)
    return result


EXPERIMENT = Experiment(
    name="gap-bifurcations",
    title="Bifurcations of the gap-junction pair",
    settings=GapBifurcations,
    compute=compute,
    outputs={
        "region": common.REGION,
        "beta_doubling": Output("Period doubling at β"),
        "beta_synchrony": Output("Synchrony turns stable at β"),
        "beta_immediate": Output("Anti-phase ends at β"),
        "g_doubling": Output("Period doubling at g"),
        "g_synchrony": Output("Synchrony turns unstable at g"),
        "g_immediate": Output("Anti-phase ends at g"),
        "g_star": Output("g*"),
        "beta_star": Output("β*"),
    },
)
