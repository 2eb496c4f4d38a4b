"""Running every trial of a study, and making the tables."""

import io
import logging
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from itertools import filterfalse, islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from rich.filesize import decimal

from testbed.arms.subject_run import ENOUGH_TO_REFUSE, draw_subject
from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.execution import provenance
from testbed.execution.executors import Executor
from testbed.execution.merging import joined, merge
from testbed.execution.parts import Parts
from testbed.execution.subject_result import Refused, Task, unpack
from testbed.execution.workload import Workload
from testbed.files import disk, folder
from testbed.jobs.run.run_folder import RUN, trace_path
from testbed.results.comparisons import compare_arms, compare_estimators
from testbed.results.results import Results
from testbed.results.summary import summarise
from testbed.results.sweep_tables import sweep_tables
from testbed.scenario.size import rough_size


@dataclass(frozen=True)
class StudyRun:
    """`replay` is what follows `testbed run` in a command that names this study."""

    workload: Workload
    execute: Executor
    progress: Progress
    replay: list[str]

    def in_memory(self) -> Results:
        packed: dict[Task, bytes] = {}
        self._run(deque(self.workload.tasks()), packed.__setitem__)
        results = (unpack(packed.pop(task)) for task in self.workload.tasks())
        days = io.BytesIO()
        traces = []
        tables = merge(
            self.workload.study, results, days, lambda task, arm, data: traces.append(data)
        )
        return Results(
            days=_from_parquet(days.getvalue()),
            traces=joined(list(map(_from_parquet, traces))),
            **self._with_summaries(tables),
        )

    def in_folder(self, out: Path, inputs: dict[str, bytes]) -> Results:
        """Carries on from the subjects who are there. `inputs` are files that `replay` needs."""
        workload = self.workload
        if not workload.only:
            _check_room(workload, out)
        identity = {
            "command": RUN.command,
            **provenance.identity(workload.study),
            "traces": workload.traces,
            **({"subject": workload.only} if workload.only else {}),
        }

        def keep_trace(task: Task, arm: str, trace: bytes) -> None:
            disk.write_atomically(trace_path(out, task, arm), trace)

        formerly = provenance.former_identity(workload.study, RUN.earlier(out))
        with RUN.open(out, identity, **formerly) as save:
            parts = Parts(out, workload.made_by)
            try:
                self._run(deque(filterfalse(parts.has, workload.tasks())), parts.put)
            except Refused:
                if not any(map(parts.has, workload.tasks())):
                    parts.clear()  # so that the mended code can use the folder
                raise
            # Only now does an earlier, finished run stop being whole.
            folder.Folder(out, identity, formerly).claim()
            with disk.replacing(out / folder.DAYS) as days:
                tables = merge(workload.study, map(parts.get, workload.tasks()), days, keep_trace)
            for name, content in inputs.items():
                disk.write_atomically(out / name, content)
            results = RUN.result(out, **self._with_summaries(tables))
            save(results)
            if results.failures.empty:
                parts.clear()
        return results

    def _run(self, tasks: deque[Task], keep: Callable[[Task, bytes], None]) -> None:
        total = len(self.workload)
        done = total - len(tasks)
        self.progress(done, total)
        first: dict[Task, Any] = dict.fromkeys(islice(self.workload.tasks(), ENOUGH_TO_REFUSE))
        with closing(self.execute(self.workload, tasks)) as finished:
            for task, data in finished:
                keep(task, data)
                done += 1
                self.progress(done, total)
                if task in first and (failure := unpack(data).failure) and failure.bad_input:
                    first[task] = failure
                    if all(first.values()):
                        raise Refused(next(iter(first.values())))

    def _with_summaries(self, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
        """Every field of `Results` but the days and the traces."""
        subjects = tables["subjects"]
        info = self._describe(subjects)
        fields = {**tables, "info": info, "summary": summarise(subjects)}
        if subjects.empty:
            return fields
        return fields | {
            "comparisons": compare_arms(subjects),
            "estimator_differences": compare_estimators(subjects),
            **sweep_tables(subjects, tables["failures"], info),
        }

    def _describe(self, subjects: pd.DataFrame) -> dict[str, Any]:
        workload = self.workload
        study = workload.study
        first = study.cells[next(workload.tasks()).cell]
        changes_h: tuple[float, ...] = ()
        for row in subjects.head(1).itertuples():  # the first who did not fail
            first = next(cell for cell in study.cells if cell.label == row.cell)
            changes_h = draw_subject(first, row.subject)[0].routine.agenda.target.changes_h
        return {
            "command": "run",
            "scenario": study.scenario.model_dump(mode="json"),
            "defaults": first.defaults(),
            "seed": study.scenario.seed,
            "versions": provenance.versions(),
            "made_by": workload.made_by,
            "cells": {cell.label: cell.values for cell in study.cells},
            "epoch_s": [cell.scenario.wearable.epoch_s for cell in study.cells],
            "files": study.files,
            "scored_from_day": first.scenario.scored_from_day,
            "target_changes_day": [change_h / 24 for change_h in changes_h],
            "traces": workload.traces,
            "replay": self.replay,
            "only": workload.only._asdict() if workload.only else None,
        }


def _check_room(workload: Workload, out: Path) -> None:
    """The forecast is rough, so a run is refused only if even its finished results cannot fit."""
    size = rough_size(workload.study, workload.traces)
    free = disk.free_bytes(out)
    needed = size.table_bytes + size.trace_bytes
    if 2 * needed <= free:
        return
    fewer = "--traces" if size.trace_bytes > size.table_bytes else "subjects, days or sweep values"
    message = (
        f"{out}: the results would take roughly {decimal(needed)}, and up to twice that during "
        f"the run, but this disk has {decimal(int(free))} free. Make room, choose an --out on "
        f"another disk, or ask for fewer {fewer}."
    )
    if needed > free:
        raise InputError(message)
    logging.getLogger("testbed").warning(message)


def _from_parquet(data: bytes) -> pd.DataFrame:
    # Without threads: one that holds Python's bytes as the interpreter exits aborts the process.
    table = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False).read(use_threads=False)
    return table.to_pandas() if table.num_columns else pd.DataFrame()
