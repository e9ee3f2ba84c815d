import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from phasesync_core.analysis.adjoint import adjoint
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.errors import InputError
from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText
from phasesync_core.io.upload import Upload
from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY

EXAMPLES = Path(__file__).parents[3] / "assets" / "examples"
PLAIN = "par a=2,b=-3\nx'=a*x+y\ny'=b*x\ninit x=1,y=.5\n"


def load(text, **changes):
    return load_model(ModelText("cell.ode", text), changes)


def example(name):
    return load_model(ModelText.of(Upload.read(EXAMPLES / f"{name}.ode", 10_000)))


def jumped(model, state, which=0):
    return model.evaluate(model.resets.jump, len(state), state, which).tolist()


@pytest.mark.parametrize(
    "text",
    [
        *(PLAIN.replace("par", word) for word in ["p", "param", "PARAMS", "parameter", "number"]),
        PLAIN.upper(),
        PLAIN.replace("init", "end\ninit"),
        PLAIN.replace(",", "  "),
        PLAIN.replace(",", " , ").replace("=", " = "),
        PLAIN.replace(" ", "\t").replace("\n", " \r\n\r\n  "),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ";\n"),
        PLAIN.replace("\n", " # c=1 [mV] delay(x)\n"),
        PLAIN.replace("x'", "dx/dt").replace("y'", "dY / dT "),
        PLAIN.replace("'", "’").replace(" ", "\xa0"),
        PLAIN.replace("init x=1,y=.5", "x(0)=1\nY(0) = 5e-1"),
        PLAIN.replace("a*x+y", "a*x \\\n  +y").replace(",b", ",\\ \n b"),
        PLAIN.replace("a*x+y", "late+y") + "late=later\nlater=f(x,a)\nf(a,b)=g(b)*a\ng(u)=u",
        PLAIN.replace("a*x+y", "c*x+y") + "! c = 2*d\n!d=a/2",
        PLAIN.replace("a*x+y", "p+y") + "p = d\nd =a*x",
        PLAIN.replace("a*x+y", "a*x+y+noise") + "wiener noise",
        '% [1] Smith\n" {a=5} click\n# include a leak\n#x=1\\\n +2\n' + PLAIN,
        PLAIN + "aux P.E.=x^2\naux x=x\nb x-x'\nbndry y\nonly x\nset s {a=9, \\\n b=9}\n",
        PLAIN + "@ total=5, meth=cvode xp=x,BUT=AUTO:fa\noption my.opt\ndone\nz[0..9]'=(",
        PLAIN + "d\nprose (after the end",
    ],
)
def test_each_way_of_writing_gives_the_same_model(text):
    model = load(text)
    assert [variable.name.lower() for variable in model.variables] == ["x", "y"]
    assert model.start.tolist() == [1, 0.5]
    assert model.derivative([5, 7]).tolist() == [17, -15]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"])
def test_comments_may_be_in_any_encoding(encoding):
    upload = Upload("cell.ode", f"# µA für Zellen…  x\n{PLAIN}".encode(encoding))
    assert load_model(ModelText.of(upload)).values == {"a": 2, "b": -3}


def test_parameters_can_change_and_derived_ones_follow_but_numbers_are_fixed():
    text = "par I_app=1, k\nnumber c=10\n!d=c*i_app\nx'=d+k\ny'=0\nx(0)=d"
    model = load(text, i_app=3)
    assert (model.values, model.bias) == ({"I_app": 3, "k": 0}, "I_app")
    assert model.start.tolist() == [30, 0]
    assert model.with_parameters(I_APP=2).derivative([0, 0], current=0.5).tolist() == [20.5, 0]
    with pytest.raises(InputError, match=r"no parameter 'c'\. It has: I_app, k"):
        load(text, c=1)


@pytest.mark.parametrize(
    ("resets", "after"),
    [
        ("global 1 x-1 {x=0;y=x+5}", [0, 5]),
        ("global 1 {x - 1} {y = x+5; x = 0;}", [0, 6]),
        ("q=x+5\nglobal 1 x-1 {x=0;y=q}", [0, 6]),
        ("global 1 x-1 {y=y+1;y=y+1;out_put=1}", [1, 2]),
        ("global 1 x-1 {x=0}\nglobal 1 x-1 {y=x+1}", [0, 1]),
    ],
)
def test_resets_assign_in_turn_as_xppaut_does(resets, after):
    assert jumped(load(f"x'=1\ny'=0\n{resets}"), [1, 0]) == after


def test_each_reset_has_its_own_condition_direction_and_jump():
    model = load(
        "x'=on\npar on=2\nglobal 1 x-1 {on=-1}\nglobal -1 x {on=3;x=.5}\nglobal 0 t {x=on}"
    )
    assert model.start.tolist() == [2, 2]
    assert model.resets.directions == (1, -1)
    assert model.evaluate(model.resets.conditions, 2, [4, 0]).tolist() == [3, 4]
    assert [jumped(model, [4, 0], which) for which in (0, 1)] == [[4, -1], [0.5, 3]]


def test_a_folded_variable_goes_round():
    assert load("x'=1\n@ fold=x").variables[0].angle
    assert find_cycle(load("x'=4\n@ fold=x,tor_per=1")).period == pytest.approx(0.25)


@pytest.mark.parametrize(
    "forcing",
    [
        "x'=1+amp*sin(w*t)",
        "x'=1+amp*exp(w*t)",
        "x'=if(t>w)then(1+amp)else(1)",
        "x'=pulse(t)+1\npulse(t)=heav(t-1e6)*heav(1e6+1e-3-t)*amp",
        "x'=heav(t-amp)",
        "x'=1\nglobal 1 t-w {x=x+amp}",
    ],
)
def test_time_may_be_mentioned_only_while_the_forcing_is_zero(forcing):
    text = f"par amp=2,w=1000\n{forcing}"
    free = load(text, amp=0)
    assert free.derivative([[0], [0]], t=[0, 5000]).tolist() == [[1], [1]]
    for forced in (lambda: load(text), lambda: free.with_parameters(amp=0.1)):
        with pytest.raises(InputError, match=r"line \d: the model is forced.*amp=0"):
            forced()


def test_hodgkin_huxley_as_text_equals_the_built_in_cell():
    typed = example("hodgkin_huxley")
    states = np.random.default_rng(0).uniform([-90, 0, 0, 0], [50, 1, 1, 1], (200, 4))
    states[:2, 0] = -40, -55
    assert typed.values == HODGKIN_HUXLEY.values
    assert typed.derivative(states, 3) == pytest.approx(
        HODGKIN_HUXLEY.derivative(states, 3), rel=1e-11
    )
    own, built_in = find_cycle(typed), find_cycle(HODGKIN_HUXLEY)
    phases = np.arange(1, 20) / 20
    assert own.period == pytest.approx(built_in.period, rel=1e-8)
    assert adjoint(own).kick(phases) == pytest.approx(adjoint(built_in).kick(phases), abs=1e-6)


def test_van_der_pol_has_its_known_period():
    assert find_cycle(example("van_der_pol")).period == pytest.approx(6.6632868593, rel=1e-7)


def test_without_adaptation_the_exponential_cell_has_the_period_of_a_quadrature():
    def time_per_millivolt(v):
        return 281 / (800 - 30 * (v + 70.6) + 60 * math.exp((v + 50.4) / 2))

    model = example("adaptive_exponential").with_parameters(a=0, b=0)
    expected = quad(time_per_millivolt, -70.6, -40.4)[0]
    assert find_cycle(model).period == pytest.approx(expected, rel=1e-7)
