"""Kim's page: integrate-and-fire cells coupled by delayed pulses."""

from phasesync_app.pages.kim.network import DELAYS, RASTER
from phasesync_app.pages.kim.pair import MAPS, PAIR, SWEEPS
from phasesync_app.pages.kit import Page

PAGE = Page(
    title="Delayed inhibition",
    shows="Inhibition synchronises cells only if it arrives late, is not too strong, and finds "
    "them close enough to begin with.",
    views=[PAIR, SWEEPS, MAPS, RASTER, DELAYS],
)
