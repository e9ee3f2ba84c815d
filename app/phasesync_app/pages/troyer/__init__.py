"""Troyer (2006): why a step of input synchronises cells that are not coupled."""

from phasesync_app.pages.kit import Page
from phasesync_app.pages.troyer.densities import DENSITY_FLOW, DENSITY_PRC, NOISE
from phasesync_app.pages.troyer.mechanisms import MECHANISMS
from phasesync_app.pages.troyer.steps import CONDUCTANCE, CURRENT

PAGE = Page(
    title="A step of input",
    shows=(
        "A step of input synchronises uncoupled cells, unless it multiplies the speed of the "
        "voltage by the same factor everywhere."
    ),
    views=[CURRENT, DENSITY_FLOW, CONDUCTANCE, MECHANISMS, DENSITY_PRC, NOISE],
)
