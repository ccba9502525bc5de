"""Where runs are carried out: in a pool of local processes, or on a Dask cluster."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from platoon_core.support.errors import InputError, PlatoonError, quoted

Result = TypeVar("Result")
Inputs = Mapping[str, tuple[Any, ...]]  # the arguments of each task
Finished = Generator[tuple[str, Result | None], None, None]  # None: its worker died

_log = logging.getLogger(__name__)
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    """Carries out tasks in a pool of local processes, or on a Dask cluster."""

    jobs: int | None = None  # local processes; None for every core
    dask_address: str | None = None

    def run(self, task: Callable[..., Result], inputs: Inputs) -> Finished[Result]:
        """Run `task` on each input, and yield the key and the result as each finishes.

        A worker that dies takes innocent tasks with it, so each is tried once more, alone.
        """
        lost = []
        with contextlib.closing(self._attempt(task, inputs)) as finished:
            for key, result in finished:
                if result is None:
                    lost.append(key)
                else:
                    yield key, result
        for key in lost:
            yield from self._attempt(task, {key: inputs[key]})

    def _attempt(self, task: Callable[..., Result], inputs: Inputs) -> Finished[Result]:
        if self.dask_address:
            return _on_dask(task, inputs, self.dask_address)
        return _on_this_machine(task, inputs, self.jobs or _usable_cores())


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_this_machine(task: Callable[..., Result], inputs: Inputs, jobs: int) -> Finished[Result]:
    """Run the tasks in local processes, and yield each key with its result, or None if lost.

    The pool gets no more tasks than it has processes, so few are lost if it breaks.
    """
    waiting = deque(inputs)
    while waiting:
        running: dict[Future[Result], str] = {}
        with _process_pool(jobs) as pool, contextlib.suppress(BrokenProcessPool):
            while waiting or running:
                while waiting and len(running) < jobs:
                    with _interrupts_held():
                        running[pool.submit(task, *inputs[waiting[0]])] = waiting[0]
                    waiting.popleft()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running[future], future.result()
                    del running[future]
        for key in running.values():
            yield key, None


@contextlib.contextmanager
def _process_pool(jobs: int) -> Iterator[ProcessPoolExecutor]:
    """A pool whose processes stop in mid-run when we leave it, and never outlive us.

    They end when we let go of a pipe.
    """
    context = multiprocessing.get_context("spawn")
    their_end, our_end = context.Pipe(duplex=False)
    with their_end, ProcessPoolExecutor(jobs, context, _hold_on, (their_end,)) as pool, our_end:
        yield pool


def _hold_on(lifeline: Connection) -> None:
    def exit_when_cut() -> None:
        lifeline.poll(None)
        os._exit(0)

    threading.Thread(target=exit_when_cut, daemon=True).start()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C for a while, so that a process started meanwhile never sees it.

    It is ours to handle.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _on_dask(task: Callable[..., Result], inputs: Inputs, address: str) -> Finished[Result]:
    from distributed import Client, KilledWorker, as_completed

    if not inputs:
        return
    # It logs a traceback when it loses the scheduler, which we report in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask: no scheduler at {quoted(address)}: {error}") from None
    with client:
        if not client.nthreads():
            _log.warning("the Dask scheduler at %s has no workers; waiting for one", address)
        keys = {client.submit(task, *value, pure=False): key for key, value in inputs.items()}
        for future in as_completed(keys, loop=client.loop):
            try:
                result = future.result()
            except KilledWorker:
                result = None
            except (CancelledError, OSError, ImportError, RuntimeError) as error:
                raise PlatoonError(
                    f"the Dask cluster failed: {error!r}. It must be running, with Platoon "
                    "installed throughout; with --resume, the same command goes on from here"
                ) from error
            yield keys[future], result
