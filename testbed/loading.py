"""Results from the folder of a run or of a benchmark."""

from os import PathLike
from pathlib import Path

from testbed import api
from testbed.benchmarking import stored
from testbed.benchmarking.ranking import Benchmark
from testbed.experiment import disk, run_folder
from testbed.experiment.results import Results


def load(out: str | PathLike[str]) -> Results | Benchmark:
    """What a finished `run` or `benchmark` returned, from its folder."""
    path = Path(out)
    return stored.read(path) if stored.holds_benchmark(path) else run_folder.read(path)


def redraw(out: Path) -> Results | Benchmark:
    """Write the report of a finished `run` or `benchmark` anew."""
    results = load(out)
    if isinstance(results, Benchmark):
        stored.draw(out, results)
    else:
        disk.write_atomically(out / run_folder.REPORT, api._run_page(results))
    return results
