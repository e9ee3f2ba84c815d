import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_app.pages.kit import Band, Bars, Family, Image, Line, Plot, Role, VLine
from phasesync_app.plots.drawing import draw
from phasesync_app.plots.frame import Packer
from phasesync_app.plots.limits import axis_limits
from phasesync_app.plots.strokes import Lookup
from phasesync_core import Result

CURVE = Line("curve", "x", "y", Role.THEORY, "At {rate:.0f} Hz")


def lookup(x=(0, 1, 2), y=(1, 3, 2), **marks):
    result = Result()
    result.table("curve", x=(x, ""), y=(y, ""))
    result.mark(**marks)
    return Lookup(result, {"rate": 40.2})


def plot(*layers, **options):
    return Plot("Title", "x", "y", layers, **options)


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e12, 1e12), st.floats(0, 1e12), st.booleans())
def test_limits_hold_the_data_and_are_never_empty(low, width, tight):
    start, end = axis_limits((low, low + width), (None, None), False, tight)
    assert start <= low and low + width <= end and start < end


def test_rounding_noise_is_drawn_flat():
    start, end = axis_limits((40 - 1e-12, 40 + 1e-12), (None, None), False, False)
    assert end - start > 1


def test_the_y_axis_follows_only_what_the_x_axis_shows():
    drawing = draw(plot(CURVE, xlim=(0, "end")), lookup(y=(1, 3, 1000), end=1.5))
    assert drawing.x_limits == (0, 1.5)
    assert 3 < drawing.y_limits[1] < 4


def test_labels_are_filled_and_missing_layers_leave_the_legend():
    other = Line("other", "x", "y", Role.SIMULATION, "Simulation")
    drawing = draw(plot(CURVE, other, VLine("onset", label="Onset")), lookup(onset=None))
    assert [label for label, _ in drawing.legend] == ["At 40 Hz"]
    assert [stroke is not None for stroke in drawing.strokes] == [True, False, False]


def test_a_users_braces_stay_text():
    assert lookup(name="{rate}").words("Kick to {name}") == "Kick to {rate}"


def test_a_plot_without_data_gives_the_reason_and_draws_not_even_its_guides():
    silent = Lookup(Result(absent={"curve": "The cell is silent."}), {})
    drawing = draw(plot(CURVE, VLine(1)), silent)
    assert (drawing.has_data, drawing.absent) == (False, ["The cell is silent."])
    assert drawing.strokes == [None, None]


def test_bars_span_their_bins_and_stand_on_zero():
    drawing = draw(plot(Bars("curve", "x", "y", Role.SIMULATION)), lookup())
    assert drawing.x_limits == (-0.5, 2.5)
    assert drawing.y_limits[0] == 0


def test_a_family_has_a_curve_for_each_value():
    drawing = draw(plot(Family("curve", "x", "x", "y", "g = {:g}")), lookup(y=(4, 4, 1)))
    assert [label for label, _ in drawing.legend] == ["g = 1", "g = 4"]


def test_an_image_reaches_half_a_cell_beyond_its_centres():
    result = Result()
    result.grid("map", x=([0, 1, 2], ""), y=([10, 20], ""), z=(np.ones((2, 3)), ""))
    drawing = draw(plot(Image("map")), Lookup(result, {}))
    assert (drawing.x_limits, drawing.y_limits) == ((-0.5, 2.5), (5, 25))


def unpacked(packer, layer, looked_up):
    (card,), buffer = packer.pack([plot(layer)], looked_up)
    arrays = card["strokes"][0]["arrays"]
    return {name: buffer[at : at + size].tolist() for name, (at, size) in arrays.items()}


def test_a_frame_leaves_out_what_the_browser_has():
    packer = Packer()
    assert unpacked(packer, CURVE, lookup()) == {"x": [0, 1, 2], "y": [1, 3, 2]}
    assert unpacked(packer, CURVE, lookup(y=(5, 6, 7))) == {"y": [5, 6, 7]}
    packer.forget()
    assert set(unpacked(packer, CURVE, lookup(y=(5, 6, 7)))) == {"x", "y"}


def test_a_band_is_broken_at_a_gap():
    band = Band("curve", "x", "x", "y", Role.GUIDE)
    arrays = unpacked(Packer(), band, lookup(x=(0, 1, 2, 3, 4), y=(5, 5, np.nan, 6, 6)))
    expected = [5, 5, 1, 0, np.nan, 6, 6, 4, 3, np.nan]
    assert arrays["y"] == pytest.approx(expected, nan_ok=True)
