"""Running the benchmark."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from testbed.core.progress import Progress
from testbed.execution.executors import executor
from testbed.execution.subject_result import FIRST_DAY_COLUMNS
from testbed.files.store import Out
from testbed.jobs.benchmark import protocol
from testbed.jobs.benchmark.cost import costs
from testbed.jobs.benchmark.device_runs import DeviceRuns
from testbed.jobs.benchmark.devices import MODES, DeviceMode, chosen_modes
from testbed.jobs.benchmark.entrants import checked, digests, entrants, learners, trained
from testbed.jobs.benchmark.protocol import Entries
from testbed.jobs.benchmark.ranking import BENCHMARK, Benchmark
from testbed.jobs.benchmark.summary import METRICS, Runs, stacked, summarise, summarise_devices
from testbed.jobs.run.series import RunSeries
from testbed.plugins.factory import Factory
from testbed.plugins.named import Names
from testbed.results.cell_summary import cell_summaries
from testbed.scenario.study import prepare


def benchmark(
    out: Out = None,
    *,
    estimators: Names | None = None,
    devices: str | Sequence[str] | None = None,
    subjects: int | None = None,
    seed: int | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Benchmark:
    """Rank estimators across lives, clocks and devices, and write it all to `out` if given.

    `estimators` holds names as `--estimator` takes them, or is a mapping like a scenario's
    `estimators`. `devices` names those to compare with `all-sensors`, by default all. `jobs` and
    `progress` are as in `run`.
    """
    subjects = protocol.SUBJECTS if subjects is None else subjects
    seed = protocol.SEED if seed is None else seed
    prepare(protocol.SCENARIOS[0], subjects, seed)  # a wrong number shows before any training
    modes = chosen_modes(devices)
    names = list(dict.fromkeys(mode.device for mode in modes))
    entries = entrants(estimators)
    asked = digests(entries)
    identity: dict[str, Any] = {"subjects": subjects, "seed": seed}
    if len(modes) < len(MODES):
        identity["device"] = names
    with executor(jobs):
        foreseen = asked | _trained_earlier(out, entries, asked)
        BENCHMARK.check(out, identity | {"estimator": foreseen})
        entries, trained_on = trained(entries, seed)
        with BENCHMARK.open(out, identity | {"estimator": digests(entries)}) as save:
            options = {"subjects": subjects, "seed": seed, "jobs": jobs}
            result = _ranked(entries, trained_on, modes, options, progress)
            result.info.update(trained_on=trained_on, devices=names, before_training=asked)
            save(result)
    return result


def _trained_earlier(out: Out, entries: Entries, asked: dict[str, str]) -> dict[str, str]:
    """The digests that the folder holds for those who are about to be trained as they were then.

    A digest covers what was learned, and the folder is to be checked before that is known.
    """
    record = BENCHMARK.earlier(out)
    untrained = learners(entries)
    return {
        name: digest
        for name, digest in record["identity"].get("estimator", {}).items()
        if name in untrained and record.get("before_training", asked).get(name) == asked[name]
    }


def _ranked(
    entries: Entries,
    trained_on: dict[str, Any],
    modes: list[DeviceMode],
    options: dict[str, Any],
    progress: Progress | None,
) -> Benchmark:
    factories = checked(entries)
    on_devices = DeviceRuns(modes, entries, factories, trained_on)
    scenarios = {
        key: protocol.scenario(*key, entries)
        for key in product(protocol.SCENARIOS, protocol.CALIBRATIONS)
    }
    for scenario in scenarios.values():  # a fault in the last shows before the first is run
        prepare(scenario, options["subjects"], options["seed"])
    series = RunSeries("the benchmark", options, progress, len(scenarios) + len(on_devices))
    runs = {key: series.accept(key[0], series.attempt(each)) for key, each in scenarios.items()}
    people = stacked(runs, "subjects", [*METRICS, "follow_up_days"])
    scores = on_devices.run(series, people)
    days = stacked(runs, "days", FIRST_DAY_COLUMNS)
    cost = costs(factories, options["seed"])
    result = Benchmark(summarise(people), people, days, cost, _describe(runs, factories))
    return replace(result, devices=summarise_devices(scores, result.ranking(), people))


def _describe(runs: Runs, factories: dict[str, Factory]) -> dict[str, Any]:
    first = next(iter(runs.values())).info
    clocks = {name: getattr(make(), "clock", None) for name, make in factories.items()}
    return {
        "command": "benchmark",
        "subjects": first["scenario"]["population"]["size"],
        "seed": first["seed"],
        "versions": first["versions"],
        "made_by": first["made_by"],
        "scored_from_day": first["scored_from_day"],
        "assumed_clocks": {name: clock for name, clock in clocks.items() if isinstance(clock, str)},
        "runs": [
            {
                "calibration": calibration,
                "night_shifts": cell_summaries(results)[0].night_shifts(),
                "target_changes_day": results.info["target_changes_day"],
                "scenario": results.info["scenario"],
            }
            for (_, calibration), results in runs.items()
        ],
    }
