"""The workbench: any model through the analyses of all five papers."""

from phasesync_app.pages.kit import Page
from phasesync_app.pages.workbench.cell import FOLLOW, PRC
from phasesync_app.pages.workbench.inputs import DRIVE, POISSON, PSTH
from phasesync_app.pages.workbench.pair import LOCKING, PAIR

PAGE = Page(
    title="Workbench",
    shows="Pick a cell, type equations or upload an XPP file, and go from the model to its PRC, "
    "to what that predicts, to a simulation that checks it.",
    views=[PRC, FOLLOW, PSTH, POISSON, PAIR, LOCKING, DRIVE],
)
