"""The two cells in plain SciPy, sharing no code with the product."""

from math import cos, exp, pi, sin

import numpy as np
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import brentq

TIGHT = {"rtol": 1e-11, "atol": 1e-13}


def theta_rhs(t, y, bias, g_z, theta_t=3.0):
    opening = 8 * exp(-2 * (1 - cos(y[0] - theta_t)))
    return [
        1 - cos(y[0]) + (1 + cos(y[0])) * (bias - g_z * y[1]),
        (opening * (1 - y[1]) - y[1]) / 400,
    ]


def theta_jacobian(y, bias, g_z, theta_t=3.0):
    opening = 8 * exp(-2 * (1 - cos(y[0] - theta_t)))
    return np.array(
        [
            [sin(y[0]) * (1 - bias + g_z * y[1]), -g_z * (1 + cos(y[0]))],
            [-2 * sin(y[0] - theta_t) * opening * (1 - y[1]) / 400, -(1 + opening) / 400],
        ]
    )


def theta_spikes(bias, g_z, z, duration, max_step=np.inf):
    """Spike times under a bias that is a function of time."""
    run = solve_ivp(
        lambda t, y: theta_rhs(t, y, bias(t), g_z),
        (0, duration),
        [-pi, z],
        method="DOP853",
        events=lambda t, y: cos(y[0] / 2),
        max_step=max_step,
        rtol=1e-9,
        atol=1e-11,
    )
    return run.t_events[0][run.t_events[0] > 1e-6]


def theta_orbit(g_z, rate, near_bias, near_z, theta_t=3.0):
    """The bias and the z at the spike, by shooting over one period."""
    period = 1000 / rate

    def end(bias, z):
        return odeint(
            theta_rhs, [-pi, z], [0, period], (bias, g_z, theta_t), tfirst=True, mxstep=10**5,
            **TIGHT,
        )[-1]  # fmt: skip

    def bias_for(z):
        return brentq(lambda b: end(b, z)[0] - pi, near_bias - 0.03, near_bias + 0.03, xtol=1e-14)

    z = brentq(lambda z: end(bias_for(z), z)[1] - z, near_z - 0.002, near_z + 0.002, xtol=1e-12)
    return bias_for(z), z


def theta_prcs(g_z, rate, bias, z, phases, theta_t=3.0):
    """The next-spike PRC and the adjoint, from the linearised flow back from the spike."""
    period, given = 1000 / rate, (bias, g_z, theta_t)
    orbit = solve_ivp(
        theta_rhs, (0, period), [-pi, z], args=given, method="DOP853", dense_output=True, **TIGHT
    ).sol

    def backward(t, rows):
        return (-rows.reshape(2, 2) @ theta_jacobian(orbit(t), *given)).ravel()

    times = np.concatenate([[0], period * phases, [period]])
    flow = odeint(backward, np.eye(2).ravel(), times[::-1], tfirst=True, rtol=1e-9, atol=1e-11)
    flow = flow[::-1].reshape(-1, 2, 2)
    values, vectors = np.linalg.eig(flow[0].T)
    lasting = vectors[:, np.abs(values - 1).argmin()].real
    lasting /= lasting @ theta_rhs(0, [pi, z], *given)
    gain = 1 + np.cos(orbit(period * phases)[0])
    return gain * flow[1:-1, 0, 0] / 2, gain * (flow[1:-1, :, 0] @ lasting)


def traub_rhs(t, y, bias, g_m, g_ahp):
    v, m, h, n, w, c = y
    i_ca = (v - 120) / (1 + exp(-(v + 25) / 2.5))
    potassium = 80 * n**4 + g_m * w + g_ahp * c / (c + 1)
    tau_w = 100 / (3.3 * exp((v + 35) / 20) + exp(-(v + 35) / 20))
    return [
        bias - 100 * m**3 * h * (v - 50) - potassium * (v + 100) - 0.2 * (v + 67) - i_ca,
        0.32 * (v + 54) / (1 - exp(-(v + 54) / 4)) * (1 - m)
        - 0.28 * (v + 27) / (exp((v + 27) / 5) - 1) * m,
        0.128 * exp(-(v + 50) / 18) * (1 - h) - 4 / (1 + exp(-(v + 27) / 5)) * h,
        0.032 * (v + 52) / (1 - exp(-(v + 52) / 5)) * (1 - n) - 0.5 * exp(-(v + 57) / 40) * n,
        (1 / (1 + exp(-(v + 35) / 10)) - w) / tau_w,
        -0.002 * i_ca - c / 80,
    ]


def traub_run(given, start, duration):
    """The times at which V rises through 0, and the last state."""
    times = np.linspace(0, duration, int(duration / 0.01) + 2)
    states = odeint(traub_rhs, start, times, given, tfirst=True, rtol=1e-10, atol=1e-12)
    v = states[:, 0]
    spikes = []
    for k in np.flatnonzero((v[:-1] < 0) & (v[1:] >= 0)):
        spikes.append(times[k] + brentq(_voltage_after, 0, 0.011, (given, states[k]), xtol=1e-10))
    return np.array(spikes), states[-1]


def _voltage_after(time, given, start):
    return odeint(traub_rhs, start, [0, time], given, tfirst=True, **TIGHT)[-1, 0]


def traub_kicked(given, near_start, period, phase, size, cycles=6):
    """The settled period, and the lasting advance per mV of kicks of ± `size` at a phase."""
    spikes, state = traub_run(given, near_start, (cycles + 0.5) * period)
    settled = spikes[-1] - spikes[-2]
    _, state = traub_run(given, state, spikes[-1] + (1 + phase) * settled - (cycles + 0.5) * period)
    sooner, later = (
        traub_run(given, state + sign * size * np.eye(6)[0], cycles * period)[0][cycles - 2]
        for sign in (1, -1)
    )
    return settled, (later - sooner) / (2 * size)
