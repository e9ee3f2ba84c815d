import numpy as np
import pytest

from phasesync_core import run
from phasesync_core.errors import InputError


@pytest.mark.parametrize(
    ("shift", "rate", "tau", "conductances", "start_and_end"),
    [
        (0, 40, 10, [0.030488, 0.057012], [40, 40]),
        (1, 40, 12.48530, [0.025563, 0.042031], [55.9217, 33.9982]),
        (-1, 40, 6.56977, [0.044232, 0.095481], [15.4952, 57.1591]),
        (-1, 20, 13.13955, [0.022116, 0.041490], [7.7476, 28.5795]),
    ],
)
def test_the_papers_steps(shift, rate, tau, conductances, start_and_end):
    result = run("step-conductance", v_inf_shift=shift, rate_after=rate)
    found = result.scalars
    assert found["tau_after"] == pytest.approx(tau, abs=1e-4)
    assert [found["g_e_after"], found["g_i_after"]] == pytest.approx(conductances, abs=1e-6)
    assert result["rate.rate"][[2, -1]] == pytest.approx(start_and_end, abs=1e-3)
    assert [found["rate_min"], found["rate_max"]] == pytest.approx(sorted(start_and_end), abs=1e-3)
    assert found["simulation_gap"] < 0.05


@pytest.mark.parametrize(("before", "after"), [(20, 40), (0.5, 3), (100, 700), (60, 55)])
def test_a_fixed_v_inf_gives_a_flat_rate(before, after):
    result = run("step-conductance", rate_before=before, rate_after=after)
    assert result["rate.rate"][2:] == pytest.approx(after, rel=1e-9)
    assert result.summary.startswith("No synchrony")


def test_the_rounded_conductances_leave_a_ripple():
    found = run("step-conductance", step_as="conductances", g_e=0.0305, g_i=0.057).scalars
    assert found["isi_rate_after"] == pytest.approx(40.09, abs=0.005)
    assert 0 < found["modulation"] < 0.01


@pytest.mark.parametrize(
    ("curve", "name", "value"),
    [("no_synchrony", "modulation", 0), ("same_rate", "isi_rate_after", 40)],
)
def test_the_curves_on_the_plane_keep_their_promise(curve, name, value):
    result = run("step-conductance", v_inf_shift=1)
    points = np.column_stack([result[f"{curve}.g_e"], result[f"{curve}.g_i"]])
    for g_e, g_i in points[points.min(axis=1) >= 0][::40]:
        found = run("step-conductance", step_as="conductances", g_e=g_e, g_i=g_i).scalars
        assert found[name] == pytest.approx(value, abs=1e-6)
    assert points[-1].min() > 0


def test_too_much_inhibition_silences_the_cells():
    result = run("step-conductance", step_as="conductances", g_i=0.1)
    assert "silent" in result.summary
    assert result.scalars["rate_max"] == 0


def test_the_refusal_of_a_negative_conductance_names_the_slowest_rate():
    with pytest.raises(InputError, match=r"negative conductance, g_i.* at 7\.193 Hz"):
        run("step-conductance", rate_after=7.18)
    assert run("step-conductance", rate_after=7.2).scalars["g_i_after"] == pytest.approx(
        0, abs=1e-4
    )


@pytest.mark.parametrize(
    ("settings", "named"),
    [({"v_inf_shift": -1.5}, "above -1.341 mV"), ({"rate_before": 200}, "rate_before.*negative")],
)
def test_refusals(settings, named):
    with pytest.raises(InputError, match=named):
        run("step-conductance", **settings)
