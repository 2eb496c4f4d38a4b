"""Several runs whose results are set side by side, as in the benchmark and the trials."""

import warnings
from dataclasses import dataclass, field
from typing import Any

from testbed.core.errors import FailedSubjects, InputError
from testbed.core.progress import Progress
from testbed.execution.provenance import differences
from testbed.jobs.run.run import run
from testbed.results.results import Results
from testbed.scenario.study import ScenarioSource


@dataclass
class RunSeries:
    """`options` go to each run. `planned` and `done` count whole runs, for the progress."""

    name: str
    options: dict[str, Any]
    progress: Progress | None
    planned: int
    made_by: dict[str, str] = field(default_factory=dict)
    done: int = 0

    def attempt(self, scenario: ScenarioSource) -> Results:
        """A run in which subjects may have failed. It does not count as done."""
        with warnings.catch_warnings(action="ignore", category=FailedSubjects):
            results = run(scenario, traces=0, progress=self._step, **self.options)
        # Each run reads the user's files anew, and one comparison must come from one code.
        made_by = results.info["made_by"]
        first = {key: self.made_by.setdefault(key, digest) for key, digest in made_by.items()}
        if changed := differences(made_by, first):
            raise InputError(
                f"The code changed while {self.name} ran ({changed}). Start again, and leave your "
                "files as they are until the end."
            )
        return results

    def accept(self, label: str, results: Results) -> Results:
        """Count a run as done, unless anyone failed in it."""
        for failure in results.failures.itertuples():
            raise InputError(
                f"{label}, subject {failure.subject}: {failure.cause.rstrip('.')}. There is no "
                "result, since one without the people who fail would flatter. Mend the code that "
                "failed, or leave it out."
            )
        self.done += 1
        return results

    def _step(self, done: int, each: int) -> None:
        if self.progress:
            self.progress(self.done * each + done, self.planned * each)
