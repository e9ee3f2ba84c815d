import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText

# What xppaut 6.11b prints for each, with a = 2.
FROM_XPP = {
    "a^3^a": 64,
    "a**3**a": 64,
    "-a^2": -4,
    "a/4*a": 1,
    "a/4/a": 0.25,
    "1+a<4": 2,
    "3*a>1": 3,
    "4/a>1": 4,
    "a^2<3": 0,
    "3<a^2": 0,
    "-a<0": 0,
    "3>a>1": 0,
    "1|0+a": 3,
    "1+a&0": 1,
    "a*1&1": 1,
    "1&1*a": 2,
    "-a&3*5": 5,
    "1<a&3<4": 1,
    "a==2": 1,
    "a<=2": 1,
    "a>=3": 0,
    "not(a-2)*3": 3,
    "not(a)^0": 0,
    "heav(a-2)": 1,
    "heav(-a)": 0,
    "sign(a-2)": 0,
    "sign(-a)": -1,
    "mod(1-a,3)": 2,
    "mod(1-a,-3)": -4,
    "mod(7.5,a)": 1.5,
    "flr(.5-a)": -2,
    "log(5*a)": 2.3025851,
    "ln(5*a)": 2.3025851,
    "log10(5*a)": 1,
    "atan2(1,a)": 0.4636476,
    "max(1,a)+10*min(1,a)": 12,
    "erf(a/2)": 0.84270078,
    "erfc(a/2)": 0.15729921,
    "lgamma(a+1)": 0.69314718,
    "if(-a)then(1)else(2)": 1,
    "3*if(a)then(2)else(5)+1": 7,
    "if(a)then(2)else(5)^2": 4,
    ".5E+1*a+1.e1": 20,
    "pi*a": 6.2831853,
}
# XPP rejects these; they can mean only one thing.
BEYOND_XPP = {
    "2^-a": 0.25,
    "3*-a^2": -12,
    "a>-1": 1,
    "+a--1": 3,
    "a!=2": 0,
    "ceil(a-.5)": 2,
    "a&&0||a": 1,
    "3 − a×2": -1,
}


def values(formulas, states, preamble=""):
    """The formulas as functions of the variable `a`."""
    lines = [preamble, "a'=0", *(f"f{k}'={formula}" for k, formula in enumerate(formulas))]
    model = load_model(ModelText("test", "\n".join(lines)))
    rows = np.zeros((len(states), len(formulas) + 1))
    rows[:, 0] = states
    return model.derivative(rows)[:, 1:]


@pytest.mark.parametrize(("formula", "expected"), (FROM_XPP | BEYOND_XPP).items())
def test_operators_and_functions_mean_what_they_do_in_xpp(formula, expected):
    folded = formula.replace("atan", "ATAN").replace("heav", "HEAV").replace("max", "MAX")
    folded = folded.replace("lgamma", "LGAMMA").replace("a", "(2)")
    assert values([formula, folded], [2])[0] == pytest.approx([expected] * 2, rel=1e-7)


@pytest.mark.parametrize(
    ("formula", "noted"),
    [("a>1+a", True), ("2^a^2", True), ("-a<1", True), ("(a>1)+a", False), ("a>1&a<3", False)],
)
def test_a_grouping_unlike_that_of_mathematics_is_pointed_out(formula, noted):
    notes = load_model(ModelText("test", f"\na'={formula}")).notes
    assert [note.startswith("Line 2: as in XPP") for note in notes] == [True] * noted


@pytest.mark.parametrize(
    ("formula", "point", "limit"),
    [
        ("a/(1-exp(-a))", 0, 1),
        ("0.1*(a+40)/(1-exp(-(a+40)/10))", -40, 1),
        ("0.1*(25-a)/(exp(2.5-0.1*a)-1)", 25, 1),
        ("(a-3)/(-1+exp((a-3)/4))", 3, 4),
        ("sin(a)/a", 0, 1),
        ("max(a/tanh(a),0)", 0, 1),
        ("a/sqrt(a)^2", 0, 1),
    ],
)
def test_a_removable_zero_over_zero_takes_its_limit(formula, point, limit):
    assert values([formula], [point])[0, 0] == pytest.approx(limit, rel=1e-8)


def test_a_rate_function_keeps_its_digits_beside_the_zero_over_zero():
    x = np.array([1e-15, -1e-12, 1e-9])
    assert values(["a/(1-exp(-a))"], x)[:, 0] == pytest.approx(1 + x / 2, rel=1e-15)


def test_a_pole_stays_infinite_and_spoils_no_other_value():
    pole, beside, untaken = values(["1/a", "heav(a)", "if(a>0)then(a/a)else(7)"], [0])[0]
    assert (pole, beside, untaken) == (math.inf, 1, 7)


def _binary(sign, operation):
    return lambda x, y: (f"({x[0]}){sign}({y[0]})", lambda a: operation(x[1](a), y[1](a)))


def _unary(form, function):
    return lambda x: (form.format(x[0]), lambda a: function(x[1](a)))


BINARY = [
    _binary("+", lambda x, y: x + y),
    _binary(" - ", lambda x, y: x - y),
    _binary("*", lambda x, y: x * y),
]
UNARY = [
    _unary("-({})", lambda x: -x),
    _unary("SIN({})", math.sin),
    _unary("atan({})^3", lambda x: math.atan(x) ** 3),
    _unary("abs({})**1.5", lambda x: abs(x) ** 1.5),
    _unary("1/cosh(tanh({}))", lambda x: 1 / math.cosh(math.tanh(x))),
    _unary("1-exp(cos({}))", lambda x: 1 - math.exp(math.cos(x))),
    _unary("twice({})", lambda x: 2 * x),
]
# Each example is a formula with a Python function that means the same.
FORMULAS = st.recursive(
    st.sampled_from([("a", lambda a: a), ("A", lambda a: a), ("k", lambda a: 0.3)])
    | st.sampled_from([0, 1, 2.5, 1e-3]).map(lambda c: (str(c), lambda a: c)),
    lambda inner: (
        st.builds(lambda f, x, y: f(x, y), st.sampled_from(BINARY), inner, inner)
        | st.builds(lambda f, x: f(x), st.sampled_from(UNARY), inner)
    ),
    max_leaves=10,
)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(FORMULAS, st.floats(-3, 3))
def test_compiled_formulas_agree_with_python(formula, a):
    text, function = formula
    computed = values([text], [a], "par k=.3\ntwice(a)=a+a")[0, 0]
    assert computed == pytest.approx(function(a), rel=1e-9, abs=1e-9)
