"""Putting people through candidates, on the workers of a run and with its saved parts."""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.execution import provenance
from testbed.execution.executors import Executor
from testbed.execution.parts import Parts
from testbed.execution.subject_result import SubjectResult, Task, unpack
from testbed.execution.workload import Workload
from testbed.jobs.optimise.space import AS_WRITTEN
from testbed.scenario.study import Cell, Study


@dataclass
class Scorer:
    """A cell's place is its number in `cells`, which grows. `planned` is for the progress.

    `failures` holds the rows of that table.
    """

    study: Study
    made_by: dict[str, str]
    execute: Executor
    parts: Parts | None
    progress: Progress
    planned: int
    done: int = 0
    cells: list[Cell] = field(default_factory=list)
    failures: list[tuple[Any, ...]] = field(default_factory=list)

    def add(self, cells: list[Cell]) -> range:
        """Gives their places."""
        self.cells += cells
        return range(len(self.cells) - len(cells), len(self.cells))

    def score(self, places: Sequence[int], subjects: range) -> dict[int, pd.DataFrame]:
        """A row a person, for each cell in which nobody failed: the rest would look too good."""
        tasks = [Task(place, subject) for place in places for subject in subjects]
        results = {task: saved for task in tasks if (saved := self._saved(task))}
        self.done += len(results)
        if left := deque(task for task in tasks if task not in results):
            self._refuse_edits()
            self.progress(self.done, self.planned)
            workload = Workload(Study(self.study.scenario, self.cells), 0, None, self.made_by)
            with closing(self.execute(workload, left)) as finished:
                for task, data in finished:
                    if self.parts:
                        self.parts.put(task, data)
                    results[task] = unpack(data)
                    self.done += 1
                    self.progress(self.done, self.planned)
        scored = {}
        for place in places:
            own = [results[Task(place, subject)] for subject in subjects]
            whose = self._whose(place)
            if failed := [(each.task.subject, each.failure.cause) for each in own if each.failure]:
                self.failures += [(*whose.values(), *failure) for failure in failed]
            else:
                scored[place] = pd.DataFrame(each.rows[0] | whose for each in own)
        return scored

    def _whose(self, place: int) -> dict[str, Any]:
        cell = self.cells[place]
        (arm,) = cell.scenario.controllers
        return {"controller": arm, "candidate": None if cell.label == AS_WRITTEN else place}

    def _saved(self, task: Task) -> SubjectResult | None:
        if not self.parts or not self.parts.has(task):
            return None
        # If a subject failed then and does not now, the search has taken another way since.
        saved = self.parts.get(task)
        cell = self.cells[task.cell]
        row = saved.rows[0]
        same = row["cell"] == cell.label and row["controller"] in cell.scenario.controllers
        return saved if same else None

    def _refuse_edits(self) -> None:
        """Each candidate reads the user's files anew, and one front must come from one code."""
        now = self.made_by | provenance.own_digests(self.study)
        if changed := provenance.differences(now, self.made_by):
            raise InputError(f"The code changed during the search ({changed}). Put it back.")
