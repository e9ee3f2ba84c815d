"""Danzl et al.: uncoupled cells bunch in phase under independent Poisson kicks."""

from phasesync_app.pages.danzl import mechanism, population, synchrony, theory
from phasesync_app.pages.kit import Page

PAGE = Page(
    title="Bunched by random input",
    shows="Independent random kicks crowd uncoupled cells into the same phases, "
    "without making them fire together.",
    views=[
        population.DENSITY,
        mechanism.PRCS,
        mechanism.BUNCHING,
        population.FULL_MODEL,
        theory.APPROXIMATIONS,
        theory.MAPS,
        synchrony.EXAMPLES,
        synchrony.FIRST_SPIKES,
    ],
)
