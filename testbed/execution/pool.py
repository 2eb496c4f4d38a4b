"""Running tasks on the cores of this machine.

Each worker has a pipe of its own. In the standard library's pools they share one, so the death of
one worker loses the work of all, can hang the pool, and does not say which task was to blame.
"""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from time import perf_counter
from typing import Any

from testbed.core.errors import InputError
from testbed.execution.subject_result import Task
from testbed.execution.workload import Finished, Workload, open_parcel, ready_for_trials
from testbed.scenario.size import rough_size

_TRIES = 3
_WORTH_WORKERS_S = 8.0
_LOADING_KERNELS_S = 2.0
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_WORKER = "testbed-worker"
_UNGUARDED_EXIT = 86
_GUARD = 'put the call under `if __name__ == "__main__":`'
_UNGUARDED = (
    "Each worker process imports your script, and so would start the same job again. "
    f"In the script, {_GUARD}, or pass jobs=1."
)
_CANNOT_START = (
    f"The worker processes die as they start. In a script, {_GUARD}. If memory is short, lower "
    "--jobs."
)


def on_cores(workload: Workload, tasks: deque[Task], jobs: int | None) -> Finished:
    """Each task with its packed result, in any order. `jobs=None` is every core, if that pays."""
    size = min(jobs or cores(), len(tasks))
    warm = False
    workers: list[_Worker] = []
    try:
        if jobs is None and size > 1 and _looks_long(workload, tasks):
            _start(workers, size)  # while the first task runs here
        if jobs is None or size == 1:
            with ready_for_trials():
                while tasks:
                    task = tasks.popleft()
                    start_s = perf_counter()
                    data = workload.do(task)
                    each_s = perf_counter() - start_s - (0 if warm else _LOADING_KERNELS_S)
                    warm = True
                    yield task, data
                    is_long = len(tasks) > 1 and each_s * len(tasks) > _WORTH_WORKERS_S
                    if workers or (size > 1 and is_long):
                        break
        if tasks:
            yield from _on_workers(workload, tasks, workers, min(size, len(tasks)), warm)
    finally:
        for worker in workers:
            worker.stop()


def _looks_long(workload: Workload, tasks: deque[Task]) -> bool:
    share = len(tasks) / workload.study.subject_runs
    return share * rough_size(workload.study).core_s > _WORTH_WORKERS_S


def cores() -> int:
    """Those that this process may use: a batch system grants fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, 60)  # Windows cannot wait for more pipes


def leave_if_unguarded() -> None:
    """End a worker that is still importing the user's script. Its parent says why, once."""
    if multiprocessing.current_process().name == _WORKER and not multiprocessing.parent_process():
        os._exit(_UNGUARDED_EXIT)


class _Worker:
    """It says "started", is sent the parcel, says "ready", and then answers each task."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # a forked numba can hang
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, name=_WORKER, args=(theirs,))
        self.ready = False
        self.task: Task | None = None
        with theirs:
            self.process.start()

    def send(self, message: Any) -> None:
        with suppress(OSError):  # Its death shows at the next read.
            self.pipe.send(message)

    def receive(self) -> Any:
        """None if it has died."""
        with suppress(EOFError, OSError):
            return self.pipe.recv() if self.pipe.poll() else None
        return None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _start(workers: list[_Worker], size: int) -> None:
    leave_if_unguarded()
    while len(workers) < size:
        with _ctrl_c_held():
            workers.append(_Worker())


def _on_workers(
    workload: Workload, tasks: deque[Task], workers: list[_Worker], size: int, warm: bool
) -> Finished:
    parcel = workload.parcel()
    false_starts = 0
    deaths: dict[Task, int] = {}

    def hand_out() -> None:
        for worker in workers:
            # The first task runs alone, so that the kernels are compiled once.
            may_start = warm or not any(each.task for each in workers)
            if tasks and worker.ready and not worker.task and may_start:
                worker.task = tasks.popleft()
                worker.send(worker.task)

    while tasks or any(worker.task for worker in workers):
        if tasks:
            _start(workers, size)
        # On Windows the pipe of a worker that dies as it starts stays open.
        answered = wait([worker.pipe for worker in workers], timeout=1.0)
        for worker in [w for w in workers if w.pipe in answered or not w.process.is_alive()]:
            message = worker.receive()
            task = worker.task
            data = None
            if isinstance(message, InputError):
                raise message
            if message is None:
                worker.stop()
                workers.remove(worker)
                if not worker.ready and worker.process.exitcode == _UNGUARDED_EXIT:
                    raise InputError(_UNGUARDED)
                false_starts += not worker.ready
                if false_starts >= _TRIES * size:
                    raise InputError(_CANNOT_START)
                if task:
                    deaths[task] = deaths.get(task, 0) + 1
                    if deaths[task] < _TRIES:
                        tasks.appendleft(task)
                    else:
                        data = workload.died(task)
            elif message == "started":
                worker.send(parcel)
            elif message == "ready":
                worker.ready = True
                false_starts = 0
            else:
                worker.task = None
                data = message
                warm = True
            hand_out()  # before the result is saved, so that no worker waits for the disk
            if task and data:
                yield task, data


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker inherits this, so that Ctrl-C prints no traceback even while it is importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # It would lift the mask as it starts.
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(20_000)  # as the command does
    os.environ.update(dict.fromkeys(_THREADS, "1"))  # for libraries that are loaded later
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        pipe.send("started")
        try:
            workload = open_parcel(pipe.recv())
            pipe.send("ready")
            while True:
                pipe.send(workload.do(pipe.recv()))
        except InputError as error:
            pipe.send(error)


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
