"""Results from the folder of a run, a benchmark, a validation, the trials or a search."""

from os import PathLike
from pathlib import Path
from typing import Any

from testbed.core.errors import InputError
from testbed.core.wording import listed
from testbed.files.folder import command_of
from testbed.files.store import Store
from testbed.jobs.benchmark.ranking import BENCHMARK, Benchmark
from testbed.jobs.optimise.result import OPTIMISATION, Optimisation
from testbed.jobs.run.run_folder import RUN
from testbed.jobs.trials.result import TRIALS, Trials
from testbed.jobs.validate.result import VALIDATION, Validation
from testbed.results.results import Results

_STORES: list[Store[Any]] = [RUN, BENCHMARK, VALIDATION, TRIALS, OPTIMISATION]


def load(out: str | PathLike[str]) -> Results | Benchmark | Validation | Trials | Optimisation:
    """What `run`, `benchmark`, `validate`, `trials` or `optimise` returned, from its folder."""
    return store_of(Path(out)).load(Path(out))


def store_of(out: Path) -> Store[Any]:
    command = command_of(out)
    for store in _STORES:
        if store.command == command:
            return store
    raise InputError(
        f"{out}: this folder is from `testbed {command}`, and only those from "
        f"{listed([f'`{store.command}`' for store in _STORES])} can be loaded. Read its CSV files "
        "with pandas."
    )
