"""All that a worker is sent, once, and what it does with each task."""

import errno
import pickle
import traceback
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from testbed.arms.failure import raised_at
from testbed.arms.subject_run import ArmFailed, Diverged, run_subject
from testbed.core.errors import InputError
from testbed.execution import provenance
from testbed.execution.subject_result import Failure, SubjectResult, Task, from_run, pack
from testbed.scenario.study import Study
from testbed.simulation.tracker import blamed_estimator

_LONGEST_CAUSE = 1000
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_DIED = "Its worker process died each time: the code crashed, or memory ran out."

Finished = Generator[tuple[Task, bytes], None, None]


@dataclass(frozen=True)
class Workload:
    """The first `traces` subjects of each cell keep their minute data. `only` is a replay."""

    study: Study
    traces: int
    only: Task | None
    made_by: dict[str, str]

    def __len__(self) -> int:
        return 1 if self.only else self.study.subject_runs

    def tasks(self) -> Iterator[Task]:
        """In the order of the tables."""
        if self.only:
            yield self.only
            return
        for place, cell in enumerate(self.study.cells):
            yield from (Task(place, number) for number in range(cell.scenario.population.size))

    def do(self, task: Task) -> bytes:
        """A packed result. Who fails in one arm is lost to all, so that pairs are whole."""
        traced = self.only is not None or task.subject < self.traces
        try:
            run = run_subject(self.study.cells[task.cell], task.subject, traced)
            return pack(from_run(task, self.made_by, run))
        except (Exception, SystemExit) as error:
            if self.only:  # A replay is for finding out why.
                traceback.print_exception(error.__cause__ or error)
            return pack(SubjectResult(task, self.made_by, _failure(error)))

    def died(self, task: Task) -> bytes:
        return pack(SubjectResult(task, self.made_by, Failure("", "", _DIED)))

    def parcel(self) -> bytes:
        """For `open_parcel`. It goes only to the user's own workers, and never to disk."""
        return pickle.dumps((provenance.environment(), pickle.dumps(self)))


def open_parcel(parcel: bytes) -> Workload:
    """Make this process a worker. One that would give other numbers, or none, is refused."""
    environment, content = pickle.loads(parcel)
    if changes := provenance.differences(provenance.environment(), environment):
        raise InputError(
            f"A worker has other code than the run ({changes}). Install the same versions "
            "everywhere, and restart whatever was running when they changed."
        )
    workload: Workload = pickle.loads(content)
    for plugin in provenance.own_plugins(workload.study):
        try:
            plugin.load()
        except Exception as error:
            raise InputError(
                f"A worker cannot load {plugin.module}:{plugin.name} ({type(error).__name__}: "
                f"{error}). Put the class in a file beside the scenario, and install the libraries "
                "that it imports on the workers."
            ) from None
    ready_for_trials()
    return workload


def ready_for_trials() -> threadpool_limits:
    """Limit BLAS to one thread: more would fight other workers, and change the order of sums."""
    # Once glibc has freed a block this large, it keeps what one subject frees for the next (see
    # mallopt). Otherwise a fifth of the time goes on fetching those pages from the system anew.
    np.empty(30 * 2**20, np.uint8)
    import_module("scipy.linalg")  # It has a BLAS of its own, which can be limited once loaded.
    return threadpool_limits(1)


def _failure(error: BaseException) -> Failure:
    controller = ""
    if isinstance(error, ArmFailed) and error.__cause__:
        controller = str(error)
        error = error.__cause__
    chain = [error]
    while (earlier := chain[-1].__cause__ or chain[-1].__context__) and earlier not in chain:
        chain.append(earlier)
    for each in chain:
        traceback.clear_frames(each.__traceback__)  # They hold the subject, in a reference cycle.
    if any(isinstance(each, KeyboardInterrupt) for each in chain):
        raise KeyboardInterrupt  # numba can turn Ctrl-C into a SystemError
    for each in chain:
        if isinstance(each, OSError) and each.errno in _DISK_FULL:  # no fault of the subject's
            raise InputError(
                f"A disk is full ({each.strerror}), perhaps the one where compiled kernels are "
                "kept. Make room, or set NUMBA_CACHE_DIR to another."
            ) from None
    estimator = next(filter(None, map(blamed_estimator, chain)), "")
    # SimPy raises a copy, or fails to make one. The original knows where it happened.
    error = next((each for each in chain if not _raised_by_simpy(each)), error)
    if isinstance(error, InputError | Diverged):
        return Failure(controller, estimator, _text(error), isinstance(error, InputError))
    cause = f"{type(error).__name__}: {_text(error)}".removesuffix(": ")
    if error.__traceback__:
        cause += f" ({raised_at(error)})"
    return Failure(controller, estimator, cause)


def _raised_by_simpy(error: BaseException) -> bool:
    frames = traceback.extract_tb(error.__traceback__)
    return bool(frames) and Path(frames[-1].filename).parent.name == "simpy"


def _text(error: BaseException) -> str:
    text = " ".join(str(error).split())[:_LONGEST_CAUSE]
    return text.encode("utf-8", "backslashreplace").decode()
