"""The population under Poisson kicks: as phase models, and as conductance models."""

from phasesync_app.pages.danzl.shared import (
    CORRECTED_B,
    CYCLE,
    FROM_ZERO,
    MASTER_EQUATION,
    ORDER_PARAMETER,
    PHASE,
    PHASE_MODEL,
    RHO,
    TIME,
    Z,
)
from phasesync_app.pages.kit import (
    Bars,
    Flow,
    HLine,
    Image,
    Line,
    PhaseCircle,
    Plot,
    Preset,
    Raster,
    Role,
    View,
)

_EXACT = Line("exact", "phase", "density", Role.THEORY, "Exact steady")

DENSITY = View(
    experiment="poisson-density",
    tab="Density",
    lead="Uncoupled cells each get their own random kicks. They linger where the PRC $Z$ is low "
    "and hurry where it is high, so their phases bunch.",
    plots=[
        Plot(
            "Where the cells gather",
            PHASE,
            RHO,
            [Bars("simulated_average", "phase", "density", Role.SIMULATION, "Simulated"), _EXACT],
            caption="The last quarter of the run, against a theory that it does not use.",
            xlim=CYCLE,
            ylim=FROM_ZERO,
        ),
        Plot(
            "Density over time",
            TIME,
            PHASE,
            [Image("simulated", "ρ (1/rad)")],
            caption="From a uniform start the density “breathes” about its steady shape.",
        ),
        Plot(
            "The PRC",
            PHASE,
            Z,
            [
                HLine(0),
                Line("prc", "phase", "adjoint", Role.THEORY, "Adjoint"),
                Line("prc", "phase", "fit", Role.PRINTED, "Paper's fit"),
            ],
            caption="The density peaks near the lowest point of this curve.",
            xlim=CYCLE,
        ),
        Plot(
            "Breathing",
            TIME,
            "Order parameter r",
            [
                HLine("order", label="Steady"),
                Line("simulated_order", "time", "order", Role.SIMULATION, "Simulated"),
                Line("mode", "time", "order", Role.THEORY, "Slowest mode", thin=True),
            ],
            caption="One eigenvalue gives its period and decay; nothing is fitted.",
            ylim=FROM_ZERO,
        ),
        Plot(
            "Cells on the cycle",
            "",
            "",
            [PhaseCircle("cells")],
            caption="The first 40 cells. The arrow is their order parameter.",
            square=True,
            bare=True,
        ),
        Plot(
            "The density in motion",
            PHASE,
            RHO,
            [Flow("simulated", Role.SIMULATION, "Simulated"), _EXACT],
            caption="Play it: a wave runs round the cycle over the steady shape.",
            xlim=CYCLE,
            ylim=FROM_ZERO,
        ),
    ],
    presets=[
        Preset("Fig 3c", {"model": "rh"}),
        Preset("Fig 3d"),
        Preset("Breathing fades", {"model": "rh", "duration": 4000, "cells": 4000}),
        Preset("Common input", {"common": 1, "duration": 600}),
        Preset("Unequal cells", {"model": "rh", "spread": 0.3}),
        Preset(
            "Trapped",
            {"input_rate": 3, "kick": 5},
            "The phase model almost stops firing here. The full model does not.",
        ),
    ],
    key_numbers=["rho_max", "theta_max", "order", "breathing_period", "decay_time"],
    equations=[
        PHASE_MODEL,
        MASTER_EQUATION,
        ORDER_PARAMETER,
        (
            "Breathing, from the leading eigenvalue $\\lambda$",
            r"\text{period} = 2\pi / \operatorname{Im}\lambda, \quad "
            r"\text{decay time} = -1 / \operatorname{Re}\lambda",
        ),
    ],
    departures=[
        CORRECTED_B,
        "The theory drawn is the exact steady density. The paper's approximations have a tab of "
        "their own.",
        "The paper leaves the breathing unexplained. It is the slowest mode of the density "
        "equation, kept ringing by the noise of a finite population.",
        "The cells start evenly spread, not at random. Common input and the frequency spread are "
        "not in the paper.",
    ],
)

_SHARED_COLOURS = (0, "density_top")

FULL_MODEL = View(
    experiment="poisson-ensemble",
    tab="Full model",
    lead="Conductance models and phase models get the same kicks. A full cell's phase comes from "
    "when a copy of it, left alone, fires.",
    plots=[
        Plot(
            "Average density",
            PHASE,
            RHO,
            [
                Bars("reduced_average", "phase", "density", Role.SIMULATION, "Phase model"),
                Line("full_average", "phase", "density", Role.FULL_MODEL, "Full model"),
                _EXACT,
            ],
            caption="Over the last quarter of the run.",
            xlim=CYCLE,
            ylim=FROM_ZERO,
        ),
        Plot(
            "Full model over time",
            TIME,
            PHASE,
            [Image("full", "ρ (1/rad)", limits=_SHARED_COLOURS)],
            caption="Each column is one snapshot of every cell's phase.",
        ),
        Plot(
            "Phase model over time",
            TIME,
            PHASE,
            [Image("reduced", "ρ (1/rad)", limits=_SHARED_COLOURS)],
            caption="The same starts and the same kicks, in the same colours.",
        ),
        Plot(
            "Where they differ",
            PHASE,
            "Full − phase model (1/rad)",
            [HLine(0), Bars("gap", "phase", "gap", Role.FULL_MODEL)],
            caption="A phase model forgets that a kick also pushes the cell off its cycle.",
            xlim=CYCLE,
        ),
        Plot(
            "Order parameter",
            TIME,
            "Order parameter r",
            [
                HLine("exact_order", Role.THEORY, "Exact steady"),
                Line("reduced_order", "time", "order", Role.SIMULATION, "Phase model"),
                Line("full_order", "time", "order", Role.FULL_MODEL, "Full model"),
            ],
            caption="0 is an even spread of phases; 1 is all cells at one phase.",
            ylim=FROM_ZERO,
        ),
        Plot(
            "Spikes of the first 50 cells",
            TIME,
            "Cell",
            [Raster("spikes", "time", "cell", Role.FULL_MODEL)],
            caption="Independent kicks bunch the phases but not the spikes.",
        ),
    ],
    presets=[
        Preset("Fig 3a and Fig 4a", {"model": "rh", "prc": "paper"}, "Table 1, 100 snapshots."),
        Preset("Fig 3b and Fig 4b", {"prc": "paper"}, "Table 1, 100 snapshots."),
        Preset(
            "Small kicks",
            {"kick": 0.25, "input_rate": 2, "cells": 500},
            "The reduction improves as the kicks shrink.",
        ),
        Preset(
            "Large kicks",
            {"kick": 5, "input_rate": 3, "cells": 500, "samples": 50},
            "The phase model is trapped, while the real cells fire faster than ever.",
        ),
    ],
    key_numbers=["order", "reduced_order", "rho_max", "spike_count", "timeouts"],
    equations=[
        ("Each cell", r"C\dot V_i = I_g(V_i, \mathbf n_i) + I_b + \bar I\sum_k \delta(t - t_i^k)"),
        (
            "Its phase, from its next two spikes (Eq 38)",
            r"\theta = 2\pi\left(1 - \frac{T_1 \bmod (T_2 - T_1)}{T_2 - T_1}\right)",
        ),
        PHASE_MODEL,
    ],
    departures=[
        CORRECTED_B,
        "The paper finds a very close match. For Hodgkin-Huxley at 1 mV the full model's r is "
        "about 40% above the phase model's in the long run.",
        "A kick is a jump in voltage at the nearest step of 0.01 ms, not a pulse one step long.",
        "The phase model uses the adjoint PRC unless a preset says otherwise, and there are 100 "
        "snapshots where the paper has 1000.",
    ],
)
