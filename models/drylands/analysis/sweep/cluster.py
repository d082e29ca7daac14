"""A sweep's cells on a Dask cluster."""

import functools
import itertools
import logging
import queue
import time
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from drylands.analysis.sweep.plan import Plan, Rows, compute
from drylands.core.errors import InputError, quoted
from drylands.core.progress import PIECE_SECONDS

CONNECT_SECONDS = 3
_TASK_SECONDS = 0.5
_TASKS_UNDER_WAY = 2000
_SECONDS_BETWEEN_CHECKS = 2.0
_log = logging.getLogger("drylands")


def on_cluster(plan: Plan, cells: Sequence[int], address: str) -> Generator[Rows, None, None]:
    """Yield cells as they finish, and none every tenth of a second meanwhile. Dask redoes a lost worker's."""
    # Enough tasks to keep a large cluster busy, each worth the scheduler's trouble.
    tasks = plan.tasks(cells, _TASK_SECONDS, fewest=64)
    with _connect(address) as client:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        under_way: set[Any] = set()
        had_workers, checked_at = True, -_SECONDS_BETWEEN_CHECKS
        while True:
            for task in itertools.islice(tasks, min(100, _TASKS_UNDER_WAY - len(under_way))):
                future = client.submit(
                    functools.partial(compute, plan, task), key=f"sweep-{uuid.uuid4().hex}"
                )
                future.add_done_callback(finished.put)
                under_way.add(future)
            if not under_way:
                return
            try:
                future = finished.get(timeout=PIECE_SECONDS)
            except queue.Empty:
                if time.monotonic() - checked_at > _SECONDS_BETWEEN_CHECKS:
                    had_workers, checked_at = _has_workers(client, address, had_workers), time.monotonic()
                yield {}
                continue
            under_way.remove(future)
            rows = _rows(future, client, address)
            future.release()
            yield rows


def _connect(address: str) -> Any:
    # Without an address, Dask would start a cluster of its own.
    if not (isinstance(address, str) and address.strip()):
        raise InputError(f"scheduler must be an address such as tcp://127.0.0.1:8786, not {quoted(address)}.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A sweep on a cluster needs Dask. Install it with: pip install "drylands[cluster]"'
        ) from None
    try:
        return Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"No Dask scheduler answered at {quoted(address)} within {CONNECT_SECONDS} seconds. "
            "Check the address, and that `dask scheduler` is running."
        ) from None
    except (ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"Cannot use the scheduler address {quoted(address)}: {error}. It should look like tcp://127.0.0.1:8786."
        ) from None


def _lost(address: str) -> InputError:
    return InputError(f"The Dask scheduler at {quoted(address)} stopped answering.")


def _has_workers(client: Any, address: str, had_workers: bool) -> bool:
    if client.status != "running":
        raise _lost(address)
    try:
        has_workers = bool(client.nthreads())
    except (OSError, CancelledError):
        raise _lost(address) from None
    if had_workers and not has_workers:
        _log.warning(
            "The scheduler has no workers. Waiting for one: start it with `dask worker %s`.", address
        )
    return has_workers


def _rows(future: Any, client: Any, address: str) -> Rows:
    try:
        return future.result()
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, CancelledError) or client.status != "running":
            raise _lost(address) from None
        raise InputError(
            f"The cluster could not compute a cell ({type(error).__name__}: {str(error)[:300]}). "
            "The scheduler and every worker need the same drylands installed as here."
        ) from error
