"""The leaky integrate-and-fire cell under constant excitatory and inhibitory conductances."""

from typing import NamedTuple, TypeVar

from phasesync_core.models.if_cell import LEAKY, Cell
from phasesync_core.numerics.arrays import Floats

Number = TypeVar("Number", float, Floats)


class Synapses(NamedTuple):
    """The leak in mS/cm² and the two reversal potentials in mV; the rest is as for `LEAKY`."""

    g_l: float = 0.0125
    v_e: float = 0.0
    v_i: float = -70.0

    def cell(self, g_e: float, g_i: float) -> Cell:
        """The equivalent cell under these conductances."""
        total = self.g_l + g_e + g_i
        driven = self.g_l * LEAKY.v_rest + g_e * self.v_e + g_i * self.v_i
        return leaky_cell(total, driven / total - LEAKY.threshold)

    def conductances(self, total: Number, overshoot: Number | float) -> tuple[Number, Number]:
        """g_e and g_i for a total conductance and a V∞ that is `overshoot` mV above threshold."""
        v_inf = LEAKY.threshold + overshoot
        excitation = total * (v_inf - self.v_i) - self.g_l * (LEAKY.v_rest - self.v_i)
        g_e = excitation / (self.v_e - self.v_i)
        return g_e, total - self.g_l - g_e


def leaky_cell(total: float, overshoot: float) -> Cell:
    """The cell of this total conductance that relaxes to `overshoot` mV above threshold."""
    return LEAKY._replace(g_l=total, v_rest=LEAKY.threshold, excess=total * overshoot)


def overshoot_of(cell: Cell) -> float:
    """V∞ minus threshold, in mV."""
    return cell.excess / cell.g_l
