"""Running the benchmark."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from os import PathLike
from typing import Any

from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.jobs.benchmark import protocol
from testbed.jobs.benchmark.cost import costs
from testbed.jobs.benchmark.devices.ranking import summarise_devices
from testbed.jobs.benchmark.devices.runs import DeviceRuns
from testbed.jobs.benchmark.devices.wears import WEARS, chosen_wears
from testbed.jobs.benchmark.entrants import checked, entrants
from testbed.jobs.benchmark.ranking import BENCHMARK, METRICS, Benchmark, summarise
from testbed.jobs.benchmark.runs import Runner, Runs, refuse_failures, stacked
from testbed.jobs.benchmark.training import trained
from testbed.plugins.factory import Factory
from testbed.plugins.named import Names
from testbed.results.cell_summary import cell_summaries
from testbed.scenario.study import Study, prepare

_DAILY = ["day", "shift", "true_dlmo", "measured_dlmo", "estimated_dlmo", "error_h", "sd_h"]


def benchmark(
    out: str | PathLike[str] | None = None,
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
    if jobs is not None and jobs < 1:
        raise InputError("--jobs must be 1 or more.")
    subjects = protocol.SUBJECTS if subjects is None else subjects
    seed = protocol.SEED if seed is None else seed
    prepare(protocol.SCENARIOS[0], subjects, seed)  # a wrong number shows before any training
    wears = chosen_wears(devices)
    entries, trained_on = trained(entrants(estimators), seed)
    factories = checked(entries)
    scenarios = {
        key: protocol.scenario(*key, entries)
        for key in product(protocol.SCENARIOS, protocol.CALIBRATIONS)
    }
    studies = [prepare(scenario, subjects, seed) for scenario in scenarios.values()]
    on_devices = DeviceRuns(wears, entries, factories, trained_on)
    names = list(dict.fromkeys(wear.device for wear in wears))
    identity = {
        "subjects": subjects,
        "seed": seed,
        "estimator": _digests(factories, studies[0]),
        **({"device": names} if len(wears) < len(WEARS) else {}),
    }
    runner = Runner(subjects, seed, jobs, progress, planned=len(scenarios) + len(on_devices))
    runs: Runs = {}
    with BENCHMARK.open(out, identity) as save:
        for key, scenario in scenarios.items():
            runs[key] = runner.run(scenario)
            refuse_failures(key[0], runs[key])
        people = stacked(runs, "subjects", [*METRICS, "follow_up_days"])
        worn = on_devices.run(runner, people)
        cost = costs(factories, seed)
        days = stacked(runs, "days", [*_DAILY, "scored"])
        info = _describe(runs, factories) | {"trained_on": trained_on, "devices": names}
        result = Benchmark(summarise(people), people, days, cost, info)
        result = replace(result, devices=summarise_devices(worn, result.ranking(), result.summary))
        save(result)
    return result


def _digests(factories: dict[str, Factory], study: Study) -> dict[str, str]:
    """Each changes with the estimator's settings, its model, and the user's file."""
    digests = {}
    for name, factory in factories.items():
        settings = [factory.identity(), study.scenario.estimators[name].retune_every_days]
        content = json.dumps(settings).encode() + (factory.plugin.source or b"")
        digests[name] = hashlib.sha256(content).hexdigest()[:16]
    return digests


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
