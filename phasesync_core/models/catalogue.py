"""Every built-in cell by a short name. Each fires at its defaults."""

from phasesync_core.models.fitzhugh_nagumo import FITZHUGH_NAGUMO
from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
from phasesync_core.models.integrate_and_fire import EIF, LIF, LIF_DEAD_TIME, LIF_POTASSIUM
from phasesync_core.models.izhikevich import IZHIKEVICH
from phasesync_core.models.model import Model
from phasesync_core.models.morris_lecar import MORRIS_LECAR
from phasesync_core.models.qif import QIF
from phasesync_core.models.rose_hindmarsh import ROSE_HINDMARSH
from phasesync_core.models.stuart_landau import STUART_LANDAU
from phasesync_core.models.theta import THETA
from phasesync_core.models.traub import TRAUB
from phasesync_core.models.unit_cells import NON_LEAKY, UNIT_LEAKY
from phasesync_core.models.wang_buzsaki import WANG_BUZSAKI

CELLS: dict[str, Model] = {
    "hh": HODGKIN_HUXLEY,
    "rh": ROSE_HINDMARSH,
    "traub": TRAUB,
    "wang-buzsaki": WANG_BUZSAKI,
    "morris-lecar": MORRIS_LECAR,
    "fitzhugh-nagumo": FITZHUGH_NAGUMO,
    "izhikevich": IZHIKEVICH,
    "theta": THETA,
    "qif": QIF,
    "lif": LIF,
    "eif": EIF,
    "refractory": LIF_DEAD_TIME,
    "potassium": LIF_POTASSIUM,
    "lewis": NON_LEAKY,
    "kim": UNIT_LEAKY,
    "stuart-landau": STUART_LANDAU,
}
