"""Labels and equations that several of the page's views share."""

PHASE = "Phase (cycles)"
TIME = "Time (ms)"
ADVANCE = "Advance (ms per unit area)"
SPIKES = "Activity, 1 − cos θ"

ANGLE = ("The angle", r"\tau_s\dot\theta = 1 - \cos\theta + (1 + \cos\theta)\,(b + I(t) - g_z z)")
ADAPTATION = (
    "Adaptation",
    r"\tau\dot z = D\,(1 - z) - z, \qquad D = \kappa\,e^{-C[1 - \cos(\theta - \theta_T)]}",
)
CONSTANTS = ("Constants", r"\tau_s = 1\text{ ms},\; \tau = 400\text{ ms},\; \kappa = 8,\; C = 2")
PSTH = (
    "PSTH from the PRC",
    r"t = T\,[1 - \phi - \mathrm{PRC}_1(\phi)], \qquad "
    r"\mathrm{PSTH}(t) = \frac{1}{T\,[1 + \mathrm{PRC}_1'(\phi)]}",
)
INFERRED = (
    "The paper does not give $\\tau_s$; 1 ms is our inference, and currents are the net bias."
)
