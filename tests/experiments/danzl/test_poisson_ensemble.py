"""The full models' statistics against values from an independent integrator."""

import numpy as np
import pytest

from phasesync_core import InputError, run
from phasesync_core.errors import Cancelled
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import thread_limit

SMALL = {"cells": 200, "duration": 30, "samples": 6}


def test_steady_hodgkin_huxley_departs_from_its_phase_model():
    found = run("poisson-ensemble", duration=2000, samples=160, prc="paper").scalars
    assert found["rho_max"] == pytest.approx(0.24, abs=0.02)
    assert found["theta_max"] == pytest.approx(3.1, abs=0.2)
    assert found["order"] == pytest.approx(0.116, abs=0.015)
    assert found["worst_gap"] == pytest.approx(0.050, abs=0.015)
    assert found["total_variation"] == pytest.approx(0.051, abs=0.015)
    assert found["slow_share"] == pytest.approx(0.007, abs=0.002)
    assert found["timeouts"] == 0


def test_steady_rose_hindmarsh_follows_its_adjoint():
    found = run("poisson-ensemble", model="rh", cells=512, duration=6000, samples=300).scalars
    assert found["rho_max"] == pytest.approx(0.281, abs=0.015)
    assert found["theta_max"] < 0.2
    assert found["order"] == pytest.approx(0.235, abs=0.015)
    assert found["worst_gap"] < 0.02


@pytest.mark.parametrize("model", ["hh", "rh"])
def test_without_kicks_the_cells_fire_at_their_natural_rate(model):
    period = run("poisson-ensemble", model=model, cells=1, samples=0).scalars["period"]
    found = run("poisson-ensemble", model=model, kick=0, cells=128, duration=2 * period, samples=4)
    assert found.scalars["spike_count"] == pytest.approx(256, abs=1)
    assert found["full_order.order"] == pytest.approx(found["reduced_order.order"], abs=1e-3)


def test_the_reduction_improves_as_the_kicks_shrink():
    small, large = (run("poisson-ensemble", kick=kick, cells=256, samples=20) for kick in (0.1, 1))
    gaps = [
        abs(each["full_order.order"] - each["reduced_order.order"]).mean()
        for each in (small, large)
    ]
    assert gaps[0] < gaps[1] / 10


def test_snapshots_and_threads_do_not_disturb_the_run():
    with thread_limit(1):
        one = run("poisson-ensemble", **SMALL)
    two, bare = run("poisson-ensemble", **SMALL), run("poisson-ensemble", **SMALL | {"samples": 0})
    assert one.scalars == two.scalars
    assert np.array_equal(one["full.density"], two["full.density"])
    assert bare.scalars["spike_count"] == one.scalars["spike_count"]
    assert bare.scalars["order"] is None and not bare.grids and "snapshots" in bare.absent["full"]


@pytest.mark.parametrize(
    "settings",
    [{"cells": 1, "duration": 1, "samples": 300}, {"cells": 3, "duration": 250.004, "samples": 1}],
)
def test_every_snapshot_is_taken(settings):
    order = run("poisson-ensemble", **settings)["full_order.order"]
    assert order.size == settings["samples"] and np.isfinite(order).all()


def test_cells_that_do_not_fire_in_time_are_counted():
    some, every = (run("poisson-ensemble", **SMALL, patience=wait) for wait in (1.1, 0.5))
    assert 0 < some.scalars["timeouts"] < 200
    assert f"In {some.scalars['timeouts']} of 1,200" in some.notes[0]
    assert every.scalars["timeouts"] == 1200 and every.scalars["rho_max"] is None


def test_it_draws_as_it_goes_and_can_be_cancelled():
    shares, drawn = [], []

    def watcher(done, partial):
        shares.extend([] if done is None else [done])
        if partial:
            drawn.append(np.isfinite(partial()["full_order.order"]).sum())
            if len(drawn) == 2:
                raise Cancelled

    with watched_by(watcher), pytest.raises(Cancelled):
        run("poisson-ensemble")
    assert 0 < drawn[0] < drawn[1] < 100
    assert np.diff(shares).min() > -1e-12 and shares[-1] == pytest.approx(drawn[1] / 100)


@pytest.mark.parametrize("settings", [{"duration": 60_000}, {"samples": 2001}])
def test_oversize_runs_are_refused(settings):
    with pytest.raises(InputError, match=f"cells × {next(iter(settings))}"):
        run("poisson-ensemble", **settings)
