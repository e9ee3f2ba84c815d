"""What a class costs the server, with real websocket clients on loopback.

Run `python -m benchmarks.load [class] [heavy] [largest] [memory]` on a quiet machine. The clients
share its cores with the server. A move is timed from when it falls due to the frame that answers.
"""

import asyncio
import itertools
import statistics
import time
from collections.abc import Awaitable, Callable
from functools import partial

import click

from benchmarks.classroom import Classroom, Latencies, classroom
from phasesync_core.experiments.danzl.poisson_ensemble import MOST_CELL_TIME, MOST_PHASES
from phasesync_core.numerics.threads import CORES
from tests.server.client import Client

_PARTS = ("class", "heavy", "largest", "memory")
_SIZES = (40, 60, 80, 100, 125, 150, 200, 300)
_CELLS = 200_000
_HEAVIEST = (
    f"experiment=poisson-ensemble&cells={_CELLS}&duration={MOST_CELL_TIME / _CELLS}"
    f"&samples={int(MOST_PHASES // _CELLS)}"
)


async def _run_again_and_again(client: Client, query: str) -> None:
    """`query` holds `{}` where a number goes that keeps the cache from answering."""
    for number in itertools.count(1):
        client.send("open", query=query.format(number))
        if problem := (await client.answer()).get("problem"):
            raise RuntimeError(problem)


async def _read_the_report(client: Client) -> None:
    client.send("open", query="page=report")
    await client.until(lambda: client.heard["status"] and client.heard["status"][-1] is None)


async def _export_again_and_again(client: Client) -> None:
    for file_format in itertools.cycle(("svg", "png", "pdf")):
        client.heard["offer"].clear()
        client.send("export", format=file_format)
        await client.until(lambda: client.heard["offer"])
        if notice := client.heard["offer"][-1].get("notice"):
            raise RuntimeError(notice)


_HEAVY_JOBS: dict[str, Callable[[Client], Awaitable[None]]] = {
    "largest ensemble": partial(_run_again_and_again, query=_HEAVIEST + "&seed={}"),
    "largest map": partial(
        _run_again_and_again, query="experiment=poisson-map&points=40&simulate=false&max_kick=4.{}"
    ),
    "report": _read_the_report,
    "figure export": _export_again_and_again,
}


async def measure_class(room: Classroom, visitors: int, seconds: float) -> None:
    empty, began, cpu = room.megabytes(), time.monotonic(), room.cpu_seconds()
    await room.grow_to(visitors, min(30, seconds / 4) / visitors)
    seen = await room.watch(seconds, since=began)
    busy = (room.cpu_seconds() - cpu) / (time.monotonic() - began)
    print(f"{visitors} visitors, arrivals included: {len(room.errors)} errors, {busy:.2f} cores")
    print(f"  {'all':18}{seen}")
    for name in room.experiments:
        print(f"  {name:18}{Latencies([m for m in seen.moves if m.experiment == name])}")
    print(f"  from request to first frame: median {1000 * statistics.median(room.arrivals):.0f} ms")
    growth = (room.megabytes() - empty) / visitors
    print(f"  memory: {empty:.0f} MB empty, {growth:.1f} MB a visitor with the cache's growth")


async def measure_heavy(room: Classroom, visitors: int, seconds: float) -> None:
    await room.grow_to(visitors, 0.3)
    alone = await room.watch(seconds)
    print(f"{visitors} visitors beside one with a heavy job")
    print(f"  {'none':18}{alone}")
    for name, job in _HEAVY_JOBS.items():
        client = await room.client("experiment=gap-junction").open()
        began = time.monotonic()
        running = asyncio.ensure_future(job(client))
        await asyncio.wait([running], timeout=seconds)
        seen = await room.watch(0, since=began)
        if not running.cancel():
            running.result()
        client.close()
        median, tail = (seen.percentile(share) / alone.percentile(share) for share in (50, 95))
        print(f"  {name:18}{seen}; {median:.2f} and {tail:.2f} times")


async def measure_largest(processes: int, seconds: float) -> None:
    print(f"A growing class, PHASESYNC_PROCESSES={processes}")
    largest = None
    async with classroom(processes) as room:
        for size in _SIZES:
            await room.grow_to(size, 0.25)
            seen = await room.watch(seconds)
            print(f"  {size:3} visitors      {seen}")
            if not seen.holds or room.errors:
                break
            largest = size
    print(f"  largest with 95 % within 250 ms: {largest or f'under {_SIZES[0]}'}")


async def measure_memory(room: Classroom, tabs: int) -> None:
    async def settled() -> float:
        # Closed sessions are swept every two seconds, and collected five seconds after the last.
        await asyncio.sleep(8)
        return room.megabytes()

    used = {0: room.megabytes()}
    for first in range(0, tabs, 5):
        await asyncio.gather(*(room.visit_briefly(first + number) for number in range(5)))
        if (first + 5) % 100 == 0 or first + 5 >= tabs:
            used[first + 5] = await settled()
    print("Memory after opened and closed tabs, each with one move (the cache holds up to 128 MB)")
    print("  " + ", ".join(f"{count}: {megabytes:.0f} MB" for count, megabytes in used.items()))


async def _measure(
    parts: tuple[str, ...], visitors: int, seconds: float, processes: int | None, tabs: int
) -> None:
    if "class" in parts or "heavy" in parts:
        async with classroom(processes or 1) as room:
            if "class" in parts:
                await measure_class(room, visitors, seconds)
            if "heavy" in parts:
                await measure_heavy(room, visitors, max(10, seconds / 8))
    if "largest" in parts:
        for count in [processes] if processes else sorted({1, CORES}):
            await measure_largest(count, max(10, seconds / 10))
    if "memory" in parts:
        async with classroom(processes or 1) as room:
            await measure_memory(room, tabs)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(_PARTS))
@click.option("--visitors", type=click.IntRange(1, 300), default=30, show_default=True)
@click.option(
    "--seconds",
    type=click.FloatRange(5, 600),
    default=120,
    show_default=True,
    help="How long the class moves its sliders. The other parts take a share of it.",
)
@click.option(
    "--processes",
    type=click.IntRange(1, 16),
    help="Server processes. One by default, and for `largest` also one a core.",
)
@click.option("--tabs", type=click.IntRange(5, 3000), default=300, show_default=True)
def main(
    parts: tuple[str, ...], visitors: int, seconds: float, processes: int | None, tabs: int
) -> None:
    """Measure a class on loopback; all four parts unless some are named."""
    asyncio.run(_measure(parts or _PARTS, visitors, seconds, processes, tabs))


if __name__ == "__main__":
    main()
