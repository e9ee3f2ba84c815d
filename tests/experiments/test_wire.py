import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core.experiments import wire
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.result import Knob, Listing, Result
from phasesync_core.io.upload import Upload

PLAIN = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.binary()
NESTED = st.recursive(
    PLAIN | st.text(max_size=8),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(PLAIN, inner),
    max_leaves=8,
)


def copied(value):
    return wire.decode(wire.encode(value))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(NESTED)
def test_plain_values_and_containers_survive(value):
    assert copied(value) == value


def test_a_result_survives_bit_for_bit():
    result = Result("µ", notes=["a"], knobs=(Knob("i", 1, 0, 2),), absent={"x": "why"})
    result.set(period=0.1 + 0.2, none=np.nan)
    result.table("prc", phase=([0, np.nan, np.inf], "cycles"))
    result.grid("g", x=([0, 1], ""), y=([0, 1, 2], ""), z=(np.arange(6.0).reshape(2, 3).T, "mV"))
    result.listings["preview"] = Listing(["a"], [["b"]])
    copy = copied(result)
    assert repr(copy) == repr(result)
    assert all(copy[name].tobytes() == result[name].tobytes() for name in result.arrays())


def test_settings_and_uploads_survive():
    chosen = experiment("gap-junction").settings(g=0.37)
    settings_copy, upload = copied((chosen, Upload("a.ode", b"\0\xff")))
    assert (type(settings_copy), settings_copy.values()) == (type(chosen), chosen.values())
    assert upload == Upload("a.ode", b"\0\xff")


@pytest.mark.parametrize("value", [object(), np.array([object()]), print])
def test_other_objects_are_not_sent(value):
    with pytest.raises(TypeError, match="cannot be sent"):
        wire.encode(value)


def test_a_message_cut_short_counts_as_the_end():
    pipe = io.BytesIO()
    wire.send(pipe, b"whole")
    wire.send(pipe, b"torn")
    cut = io.BytesIO(pipe.getvalue()[:-1])
    assert [wire.receive(cut), wire.receive(cut)] == [b"whole", None]
