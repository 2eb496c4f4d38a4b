"""Results from the folder of a run, a benchmark, a validation, the trials or a search."""

from os import PathLike
from pathlib import Path
from typing import Any

from testbed.core.errors import InputError
from testbed.core.wording import listed
from testbed.files import folder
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
    match folder.read_record(out):
        case {"format": int(version)} if version > folder.FORMAT:
            raise InputError(
                f"{out}: these results are in format {version}, from a newer testbed; this one "
                f"reads format {folder.FORMAT}. Update circadian-testbed."
            )
        case {"format": folder.FORMAT, "identity": {"command": command}}:
            for store in _STORES:
                if store.command == command:
                    return store
            raise InputError(
                f"{out}: this folder is from `testbed {command}`, and only those from "
                f"{listed([f'`{store.command}`' for store in _STORES])} can be loaded. Read its "
                "CSV files with pandas."
            )
    raise InputError(f"{out}: there is no readable run.json here. Name the --out folder of a run.")
