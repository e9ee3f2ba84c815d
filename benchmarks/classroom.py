"""A real server on loopback and a class of websocket clients who each move a slider a second."""

import asyncio
import json
import math
import random
import sys
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import psutil

from phasesync_app.catalogue import headline_experiments
from tests.browser.driving import Server, serving
from tests.server.client import Client

PROMPT_SECONDS = 0.25
_SERVE = (sys.executable, "-m", "phasesync_app", "serve")


class Move(NamedTuple):
    experiment: str
    due: float
    latency: float


@dataclass
class Latencies:
    moves: Sequence[Move]

    def percentile(self, share: float) -> float:
        """In ms."""
        seconds = [move.latency for move in self.moves]
        return 1000 * float(np.percentile(seconds, share)) if seconds else math.inf

    @property
    def holds(self) -> bool:
        return self.percentile(95) <= 1000 * PROMPT_SECONDS

    def __str__(self) -> str:
        prompt = sum(move.latency <= PROMPT_SECONDS for move in self.moves)
        return (
            f"{len(self.moves):5} moves, median {self.percentile(50):4.0f} ms, "
            f"95 % {self.percentile(95):4.0f} ms, worst {self.percentile(100):5.0f} ms, "
            f"{prompt / max(len(self.moves), 1):6.1%} within 250 ms"
        )


class Classroom:
    def __init__(self, server: Server) -> None:
        self.server = server
        self.experiments = headline_experiments()
        self.moves: list[Move] = []
        self.arrivals: list[float] = []
        self.errors: list[str] = []
        self._students: list[asyncio.Task[None]] = []
        self._random = random.Random(0)

    def __len__(self) -> int:
        return len(self._students)

    def client(self, query: str) -> Client:
        return Client(f"http://127.0.0.1:{self.server.port}/app?{query}")

    def _processes(self) -> list[psutil.Process]:
        first = psutil.Process(self.server.process.pid)
        return [first, *first.children(recursive=True)]

    def megabytes(self) -> float:
        """Of all the server's processes, with shared pages counted once where the system can."""
        used = [process.memory_full_info() for process in self._processes()]
        return sum(getattr(memory, "pss", memory.rss) for memory in used) / 1e6

    def cpu_seconds(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self._processes())

    def fresh_value(self, client: Client) -> float:
        """Anywhere on the main slider, and off its steps, so that no cache has seen it."""
        return self._random.uniform(client.sliders[0]["start"], client.sliders[0]["end"])

    async def visit_briefly(self, number: int) -> None:
        name = self.experiments[number % len(self.experiments)]
        client = await self.client(f"experiment={name}").open()
        await client.move(self.fresh_value(client))
        client.close()

    async def warm_up(self) -> None:
        """Any process may answer, so it takes a run of good answers."""
        good = 0
        for _ in range(3000):
            health = json.loads((await self.client("").fetch("health")).body)
            good = good + 1 if health["warm"] else 0
            if good == 30:
                break
            await asyncio.sleep(0.1)
        await asyncio.gather(*(self.visit_briefly(number) for number in range(20)))

    async def grow_to(self, size: int, seconds_apart: float) -> None:
        while len(self) < size:
            name = self.experiments[len(self) % len(self.experiments)]
            self._students.append(asyncio.create_task(self._attend(name)))
            await asyncio.sleep(seconds_apart * self._random.uniform(0.2, 1.8))

    async def watch(self, seconds: float, since: float | None = None) -> Latencies:
        """The moves that fall due from now (or `since`) until `seconds` from now."""
        start, end = since or time.monotonic(), time.monotonic() + seconds
        await asyncio.sleep(seconds + 1)
        return Latencies([move for move in self.moves if start <= move.due < end])

    async def dismiss(self) -> None:
        for student in self._students:
            student.cancel()
        await asyncio.gather(*self._students, return_exceptions=True)
        self._students.clear()

    async def _attend(self, name: str) -> None:
        client, came = self.client(f"experiment={name}"), time.monotonic()
        try:
            token = await client.load_page()
            for address in client.files_of_page():
                (await client.fetch(address)).rethrow()
            await client.connect(token)
            await client.until(lambda: client.heard["figures"] and client.answers())
            self.arrivals.append(time.monotonic() - came)
            await self._keep_moving(name, client)
        except Exception as error:
            self.errors.append(f"{name}: {error!r}")
        finally:
            client.close()

    async def _keep_moving(self, name: str, client: Client) -> None:
        due = time.monotonic() + self._random.random()
        # Bounded, in case the script that should dismiss the class does not.
        for _ in range(3600):
            await asyncio.sleep(due - time.monotonic())
            frame = await client.move(self.fresh_value(client))
            if "problem" in frame or client.heard["error"]:
                self.errors.append(f"{name}: {frame.get('problem') or client.heard['error']}")
            # A move that fell due while the last was unanswered counts as having waited too.
            answered = time.monotonic()
            for _ in range(max(1, math.ceil(answered - due))):
                self.moves.append(Move(name, due, answered - due))
                due += 1


@asynccontextmanager
async def classroom(processes: int) -> AsyncIterator[Classroom]:
    """A fresh, warm server."""
    env = {"PHASESYNC_PROCESSES": str(processes), "PHASESYNC_MAX_VISITORS": "400"}
    with serving(_SERVE, env) as server:
        room = Classroom(server)
        try:
            await room.warm_up()
            yield room
        finally:
            with suppress(asyncio.CancelledError):
                await room.dismiss()
        if faults := server.log().count("Traceback"):
            room.errors.append(f"{faults} tracebacks in the server's log")
        for error in dict.fromkeys(room.errors):
            print(f"  ERROR {error}")
