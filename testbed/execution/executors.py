"""Where tasks run: on this machine's cores, or on a cluster."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from testbed.core.errors import InputError
from testbed.execution.pool import leave_if_unguarded, on_cores
from testbed.execution.subject_result import Task
from testbed.execution.workload import Finished, Workload

Executor = Callable[[Workload, deque[Task]], Finished]


@contextmanager
def executor(
    jobs: int | None, scheduler: str | None = None, client: Any = None
) -> Iterator[Executor]:
    """Enter this before taking a folder, in any job that may start workers."""
    if jobs is not None and jobs < 1:
        raise InputError("--jobs must be 1 or more.")
    if (scheduler is not None) + (client is not None) + (jobs not in (None, 1)) > 1:
        raise InputError("--jobs, --scheduler and client each say where to run. Give only one.")
    if scheduler is None and client is None:
        try:
            yield partial(on_cores, jobs=jobs)
        except InputError:
            leave_if_unguarded()  # It has found the folder in use, by its own parent.
            raise
        return
    from testbed.execution import cluster  # Dask is an extra

    with cluster.connected(scheduler, client) as connection:
        yield partial(cluster.on_cluster, client=connection)
