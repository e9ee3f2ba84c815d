"""Labels, limits and sentences that several of the page's views use."""

import math

PHASE, TIME, RHO, Z = "Phase θ (rad)", "Time (ms)", "Density ρ (1/rad)", "Advance Z (rad/mV)"
CYCLE, FROM_ZERO = (0, math.tau), (0, None)

PHASE_MODEL = (
    "The phase model",
    r"\dot\theta_i = \omega + \frac{Z(\theta_i)}{C}\,\bar I \sum_k \delta(t - t_i^k)",
)
MASTER_EQUATION = (
    "The exact density; $P$ applies one kick",
    r"\partial_t \rho = -\omega\,\partial_\theta \rho + \alpha\,(P\rho - \rho)",
)
ORDER_PARAMETER = ("The order parameter", r"r = \Bigl|\frac{1}{N}\sum_{j=1}^N e^{i\theta_j}\Bigr|")

CORRECTED_B = (
    "The Rose-Hindmarsh cell uses B = 0.50085. With the printed 1.26 it never fires; this value "
    "gives the printed period."
)
