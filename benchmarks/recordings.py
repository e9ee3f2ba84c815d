"""How long a million spikes take to load, in each layout, and how soon a larger file is refused.

Times are CPU seconds, beside their ratio to `numpy.loadtxt` on the plainest file.
"""

import io
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy.io import savemat

from phasesync_core import InputError, Upload, run
from phasesync_core.io.spike_trains import SpikeReading, read_spikes

TRAINS, EACH = 1000, 1000
LOAD_SECONDS, REFUSAL_SECONDS = 5.0, 1.0


def files(times: np.ndarray) -> Iterator[tuple[str, bytes]]:
    order = np.argsort(times, axis=None)
    events = list(zip((order // EACH).tolist(), times.ravel()[order].tolist(), strict=True))
    yield "one column", "\n".join(f"{t:.5f}" for _, t in events).encode()
    yield "a train a line", "\n".join(" ".join(map(str, row)) for row in times.tolist()).encode()
    yield "events, CSV", ("unit,time\n" + "".join(f"{k},{t}\n" for k, t in events)).encode()
    yield "events, named", ("unit,time\n" + "".join(f"u{k},{t}\n" for k, t in events)).encode()
    yield "events, savetxt", "".join(f"{k:.18e} {t:.18e}\n" for k, t in events).encode()
    german = "".join(f"{k};{t}\r\n" for k, t in events).replace(".", ",")
    yield "events, UTF-16 with decimal commas", german.encode("utf-16")
    for name, write in (("npy", np.save), ("mat", lambda file, t: savemat(file, {"t": t}))):
        file = io.BytesIO()
        write(file, times)
        yield name, file.getvalue()


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def load(data: bytes) -> None:
    found = read_spikes(Upload("spikes", data), SpikeReading(time_unit="s"))
    if found.times.size != TRAINS * EACH:
        sys.exit(f"Only {found.times.size:,} spikes were read.")


def refuse(data: bytes) -> None:
    try:
        load(data)
    except InputError:
        return
    sys.exit("An oversize file was accepted.")


def main() -> int:
    times = np.random.default_rng(0).gamma(8, 0.005, (TRAINS, EACH)).cumsum(axis=1).round(5)
    slowest = floor = 0.0
    print(f"{'A million spikes':36} {'MB':>5} {'s':>6} {'× loadtxt':>10}")
    for name, data in files(times):
        floor = floor or seconds(lambda data=data: np.loadtxt(io.BytesIO(data)))
        took = seconds(lambda data=data: load(data))
        slowest = max(slowest, took)
        print(f"{name:36} {len(data) / 1e6:5.1f} {took:6.2f} {took / floor:10.1f}")
    held = {"spike_file": Upload("spikes.mat", data), "time_unit": "s", "frequency": 20}
    run("spike-trains", **held)
    move = seconds(lambda: run("spike-trains", **held, bin_width=50))
    print(f"spike-trains, a new bin width: {move:.2f} s")
    oversize = b"1.5\n" * 15_000_000
    refusal = seconds(lambda: refuse(oversize))
    print(f"15 million spikes refused in {refusal:.2f} s")
    return int(slowest > LOAD_SECONDS or refusal > REFUSAL_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
