import random
import re
from pathlib import Path

import pytest

from phasesync_core.errors import InputError
from phasesync_core.io.ode import native
from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText
from phasesync_core.io.ode.system import read_system

EXAMPLES = Path(__file__).parents[3] / "assets" / "examples"


def load(text):
    return load_model(ModelText("cell.ode", text))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("u[0..9]'=-u[j]", "arrays"),
        ("%[1..4]", "arrays"),
        ("init u[1..3]=1", "arrays"),
        ("y=sum(0,4)of(shift(x,i'))", "sums over arrays"),
        ("special k=conv(even,9,3,w,x)", "arrays and networks"),
        ("y'=DELAY(x,2)", "delays"),
        ("table w % 11 -5 5 exp(t)", "tables"),
        ("markov z 2", "Markov chains"),
        ("#include other.ode", "includes"),
        ("y(t)=int{exp(-t)#x}", "Volterra"),
        ("volt y=x", "Volterra"),
        ("0=x+1", "algebraic"),
        ("y(t+1)=y/2", "difference equations"),
        ("@ total=9,meth=discrete", "difference equations"),
        ("export {x} {y}", "compiled libraries"),
        ("y'=ran(1)", "random numbers"),
        ("y'=besselj(0,x)", "Bessel"),
        ("global 0 x-1 {x=0}", "Write global 1"),
        ("global 1 x-1", "write a reset as in"),
        ("global 1 x-1 {z=0}", "sets z, which is not a variable"),
        ("y'=gain2", "'gain2' is not defined. Did you mean gain"),
        ("par GAIN=2", "already defined on line 1"),
        ("par pi=3", "meaning of its own"),
        ("par a=1/2", "not a plain finite number"),
        ("par a=1e999", "not a plain finite number"),
        ("par a=1,5", "Decimals are written with a point"),
        ("y'=2x", "such as * may be missing"),
        ("y'=gain(x)", "not a function"),
        ("y'=max(x)", "takes 2 arguments, not 1"),
        ("y'=(x", "brackets do not match"),
        ("y'=x+", "ends too soon"),
        ("y'=", "formula is missing"),
        ("y'=if(x)then(1)+2", "else(value)"),
        ("y'=__import__('os')", "cannot be read"),
        ("a=b\nb=a", "circular"),
        ("f(u)=f(u)", "circular: f needs f"),
        ("!a=x", "only on parameters"),
        ("init z=1", "has no equation"),
        ("Dynamics of a cell", "not a statement"),
        ("y'=" + "(" * 41 + "x" + ")" * 41, "nested more than 40"),
        ("y'=" + "-" * 5000 + "x", "nested more than 40"),
        ("par " + "a" * 41 + "=1", "not a name"),
        ("par " + ",".join(f"a{k}=1" for k in range(400)), "401 parameters; the limit is 400"),
    ],
    ids=lambda value: value[:24],
)
def test_a_refusal_names_its_cause_and_line(line, words):
    with pytest.raises(InputError, match=rf"^cell\.ode, line [34]: .*{re.escape(words)}"):
        load(f"par gain=1\nx'=-x\n{line}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# nothing", "no differential equation"),
        ("#" * 100_001, "limit of 100 kB"),
        ("".join(f"x{k}'=1\n" for k in range(65)), "line 65: .* 65 variables; the limit is 64"),
        ("x'=1\n" + "global 1 x {x=0}\n" * 33, "33 resets; the limit is 32"),
        (
            "x'=f50(x)\nf0(u)=u\n" + "".join(f"f{k + 1}(u)=f{k}(f{k}(u))\n" for k in range(50)),
            "line 1: .* more than 20,000 terms",
        ),
        (
            "x'=f500(x)\nf0(u)=u\n" + "".join(f"f{k + 1}(u)=f{k}(u)\n" for k in range(500)),
            "nested more than 200",
        ),
        ("x'=1\ninit x=1/0", "start of x is not a finite number"),
    ],
    ids=lambda value: value[:24],
)
def test_a_model_past_a_limit_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_length_alone_is_not_nesting():
    chain = "".join(f"a{k}=a{k + 1}+1\n" for k in range(1500))
    model = load(f"x'=a0\n{chain}a1500={'+'.join(['x'] * 1500)}")
    assert model.derivative([2]).tolist() == [4500]


def test_no_name_of_the_users_reaches_the_compiler(monkeypatch):
    seen, parse = [], native.llvm.parse_assembly
    monkeypatch.setattr(
        native.llvm, "parse_assembly", lambda code, *rest: seen.append(code) or parse(code, *rest)
    )
    load("mark1'=mark2(mark3)\nmark2(mark4)=mark4*mark1\npar mark3=1\nglobal 1 mark1 {mark1=0}")
    assert len(seen) == 3
    assert not any("mark" in code or "cell" in code for code in seen)


PIECES = [
    *"()[]{}=,;'\"\\#%@!^*/+-<>&|. \n\t\r\0é²İ٣",
    *["par ", "init ", "global 1 ", "aux ", "done", "if(", ")then(", ")else(", "t", "not", "**"],
    *["1e308", "1e-400", "0", "(0)", "/dt", "exp(", "wiener ", "@ fold=", "global 0 t ", "^0"],
]


def mutated(text, rng):
    for _ in range(rng.randint(1, 3)):
        at, elsewhere = rng.randrange(len(text)), rng.randrange(len(text))
        piece = rng.choice([rng.choice(PIECES), text[elsewhere : elsewhere + rng.randrange(12)]])
        text = text[:at] + piece + text[at + rng.choice([0, 0, 1, 5]) :]
    return text


def test_a_damaged_file_gives_a_model_or_a_worded_refusal():
    rng = random.Random(0)
    files = [re.sub("#.*\n", "", path.read_text()) for path in sorted(EXAMPLES.glob("*.ode"))]
    models = 0
    for trial in range(1200):
        source = ModelText("fuzz.ode", mutated(rng.choice(files), rng))
        try:
            read_system(source) if trial % 4 else load_model(source)
            models += 1
        except InputError as error:
            assert str(error).startswith("fuzz.ode")
            assert len(str(error)) < 300
    assert 50 < models < 1150  # Both outcomes are exercised.


def test_a_reset_that_stores_the_time_is_told_what_to_write():
    text = "v'=(2-v)*heav(t-last-0.5)\nlast'=0\nglobal 1 v-1 {v=0; last=t}"
    with pytest.raises(InputError, match=r"stores the time.*s'=1"):
        load_model(ModelText("test", text))
