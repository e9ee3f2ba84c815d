"""A sweep's points on Dask workers.

Dask pickles a task, so a task holds only a point's number and a random name. The plan waits on
the scheduler under that name, and rows come back, as plain bytes.
"""

import asyncio
import logging
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from phasesync_core.errors import InputError
from phasesync_core.experiments import wire
from phasesync_core.experiments.kinds import quoted
from phasesync_core.experiments.sweep_plan import Plan, Row
from phasesync_core.numerics.blas import one_blas_thread
from phasesync_core.numerics.threads import thread_limit
from phasesync_core.version import __version__

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 60.0

_REPLY_SECONDS = 120
_BATCH = 1000
_POLL_SECONDS = 0.05
_RESUME = "Finished rows are kept; run the same command to go on."

Record = Callable[[Row], None]


@contextmanager
def connected(address: str) -> Iterator[Callable[[Plan, Sequence[int], Record], None]]:
    """A function that runs points on the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "phasesync[dask]".') from None
    _check_address(address)
    with _quiet():
        try:
            # On a thread, since the caller's may be running an event loop already.
            with ThreadPoolExecutor(1) as thread:
                greeting = asyncio.wait_for(_greet(address), CONNECT_SECONDS)
                thread.submit(asyncio.run, greeting).result()
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            cause = str(error) if isinstance(error, OSError) else ""
            raise InputError(
                f"No Dask scheduler answers at {quoted(address)}: give the address that "
                f"`dask scheduler` prints, such as tcp://127.0.0.1:8786. {cause}".strip()
            ) from None
        try:
            yield partial(_run, client, address)
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_SECONDS)


def _check_address(address: str) -> None:
    """A client that is given a malformed address takes long to close, and prints a traceback."""
    from distributed.comm import get_address_host_port

    try:
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not (host.strip() and 0 < port < 2**16):
        raise InputError(
            f"--scheduler {quoted(address)} is not an address: give one like tcp://127.0.0.1:8786."
        )


async def _greet(address: str) -> None:
    """A client would wait for ever on something that is no scheduler, such as its dashboard."""
    from distributed import Security, rpc

    secured = Security().get_connection_args("client")
    async with rpc(address, connection_args=secured, timeout=CONNECT_SECONDS) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionError("That is a worker's address.")


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that is put into words here."""
    logger = logging.getLogger("distributed")
    usual = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(usual)


def _run(client: Any, address: str, plan: Plan, points: Sequence[int], record: Record) -> None:
    from distributed import Variable

    try:
        shelf = Variable(f"phasesync-{uuid.uuid4().hex}", client)
        shelf.set(wire.encode((__version__, plan.name, plan.axes)), callback_timeout=_REPLY_SECONDS)
        try:
            _collect(client, shelf.name, plan, points, record)
        finally:
            with suppress(Exception):
                shelf.delete()
    except InputError:
        raise
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError):
            fault = f"could not run the sweep ({type(error).__name__}: {str(error)[:200]})"
            advice = f"It and its workers need phasesync {__version__}. "
        else:
            fault, advice = "was lost", ""
        raise InputError(f"The scheduler at {quoted(address)} {fault}. {advice}{_RESUME}") from None


def _collect(client: Any, shelf: str, plan: Plan, points: Sequence[int], record: Record) -> None:
    waiting = iter(points)
    running: dict[Any, int] = {}
    last_sign_of_life = time.monotonic()
    while True:
        if len(running) <= _BATCH and (batch := list(islice(waiting, _BATCH))):
            futures = client.map(row_on_worker, [shelf] * len(batch), batch, pure=False)
            running |= zip(futures, batch, strict=True)
        if not running:
            return
        time.sleep(_POLL_SECONDS)
        # Polled, since to Dask's own waiting a row that was lost with its worker counts as done.
        for future, index in list(running.items()):
            if future.status not in {"pending", "lost"} and (row := _row_of(future, plan, index)):
                record(row)
                del running[future]
                last_sign_of_life = time.monotonic()
        quiet = time.monotonic() - last_sign_of_life
        if quiet > 1 and _has_workers(client):
            last_sign_of_life = time.monotonic()
        elif quiet > WORKERLESS_SECONDS:
            raise InputError(
                f"The scheduler has had no worker for {WORKERLESS_SECONDS:g} s: start some with "
                f"`dask worker ADDRESS`. {_RESUME}"
            )


def _has_workers(client: Any) -> bool:
    if client.status != "running":
        raise ConnectionError
    return bool(client.nthreads(callback_timeout=_REPLY_SECONDS))


def _row_of(future: Any, plan: Plan, index: int) -> Row | None:
    """None if the row was lost with its worker, and so is being computed again."""
    from distributed import KilledWorker

    try:
        reply = future.result(timeout=CONNECT_SECONDS)
    except TimeoutError:
        return None
    except KilledWorker:
        return plan.row_without_result(index, "failed", "Each worker that ran this point died.")
    version, row = wire.decode(reply)
    if version != __version__:
        raise InputError(f"A Dask worker has phasesync {version}, not {__version__}. {_RESUME}")
    return row


def row_on_worker(shelf: str, index: int) -> bytes:
    plan = _plan_on_worker(shelf)
    # Dask runs one task on each of a worker's threads.
    with thread_limit(1):
        return wire.encode((__version__, None if plan is None else plan.row(index)))


@lru_cache(4)
def _plan_on_worker(shelf: str) -> Plan | None:
    from distributed import Variable, get_client

    version, name, axes = wire.decode(Variable(shelf, get_client()).get(timeout=60))
    if version != __version__:
        return None
    plan = Plan(name, axes)
    # The experiment's libraries must be loaded before their threads can be limited.
    _ = plan.experiment
    one_blas_thread()
    return plan
