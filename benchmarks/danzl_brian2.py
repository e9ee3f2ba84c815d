"""The Hodgkin-Huxley ensemble in Brian2's `cpp_standalone` mode, for `danzl.py` to run.

It needs only Brian2 and a C++ compiler. Arguments: a folder that holds `starts.npy` (rows of V, m,
h and n), the duration in ms and the number of runs. It prints one line of JSON.
"""

import json
import sys
from pathlib import Path

import brian2 as b2
import numpy as np

# Plain quotients, without `exprel`, are Brian2's quickest form of the rate functions.
EQUATIONS = """
dv/dt = (10 - 120*m**3*h*(v - 50) - 36*n**4*(v + 77) - 0.3*(v + 54.4)) / ms : 1
dm/dt = (0.1*(v + 40)/(1 - exp(-(v + 40)/10))*(1 - m) - 4*exp(-(v + 65)/18)*m) / ms : 1
dh/dt = (0.07*exp(-(v + 65)/20)*(1 - h) - h/(1 + exp(-(v + 35)/10))) / ms : 1
dn/dt = (0.01*(v + 55)/(1 - exp(-(v + 55)/10))*(1 - n) - 0.125*exp(-(v + 65)/80)*n) / ms : 1
"""


def main(folder: Path, duration: float, runs: int) -> None:
    starts = np.load(folder / "starts.npy")
    b2.set_device("cpp_standalone", build_on_run=False)
    b2.defaultclock.dt = 0.01 * b2.ms
    b2.seed(0)
    cells = b2.NeuronGroup(
        len(starts), EQUATIONS, method="rk2", threshold="v > 0", refractory="v > -30"
    )
    cells.v, cells.m, cells.h, cells.n = starts.T
    kicks = b2.PoissonInput(cells, "v", 1, 1 / b2.ms, weight=1.0)
    spikes = b2.SpikeMonitor(cells, record=False)
    b2.Network(cells, kicks, spikes).run(duration * b2.ms)
    b2.device.build(directory=str(folder / "project"), run=False)
    seconds = []
    for _ in range(runs):
        b2.device.run(with_output=False)
        # The run phase alone: no code generation, compilation, start-up or output.
        seconds.append(b2.device._last_run_time)
    found = {"version": b2.__version__, "seconds": min(seconds), "spikes": int(sum(spikes.count))}
    print(json.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]))
