"""The page of Gutkin, Ermentrout and Reyes: PRCs, PSTHs and adaptation."""

from phasesync_app.pages.gutkin.consequences import COVARIANCE, NOISE, TRAUB
from phasesync_app.pages.gutkin.pair import PAIR
from phasesync_app.pages.gutkin.responses import NEURON, PRC, PULSE
from phasesync_app.pages.gutkin.shapes import FAMILY, FIT
from phasesync_app.pages.kit import Page

PAGE = Page(
    title="Phase-response curves and adaptation",
    shows="A cell's PRC gives its PSTH, and adaptation skews the PRC towards late inputs.",
    views=[PRC, NEURON, PULSE, FAMILY, FIT, NOISE, COVARIANCE, TRAUB, PAIR],
)
