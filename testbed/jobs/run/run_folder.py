"""A run's folder. Its days and traces are written as they come, and read when they are used."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from testbed.core.errors import InputError
from testbed.execution.merging import joined
from testbed.execution.subject_result import Task
from testbed.files import disk
from testbed.files.folder import DAYS, REPORT
from testbed.files.store import Store
from testbed.results.results import Results


class _RunStore(Store[Results]):
    def result(self, out: Path, info: dict[str, Any], **held: Any) -> Results:
        large = _LargeTables(out.absolute(), _mark(out), held["subjects"], info)
        return Results(days=large.days, traces=large.traces, info=info, **held)


RUN = _RunStore("run", Results, drawn={REPORT: "testbed.jobs.run.report.page:run_page"})


def trace_path(out: Path, task: Task, arm: str) -> Path:
    return out / "traces" / f"{task}-{disk.safe_name(arm)}.parquet"


@dataclass(frozen=True)
class _LargeTables:
    out: Path
    mark: tuple[int, int] | None
    subjects: pd.DataFrame
    info: dict[str, Any]

    def days(self, cell: str | None = None, subjects: list[int] | None = None) -> pd.DataFrame:
        filters = None
        if cell is not None and len(self.subjects):
            # The range lets the reader skip most of the file unread.
            low = min(subjects or [0])
            high = max(subjects or [-1])
            filters = [("cell", "==", cell), ("subject", ">=", low), ("subject", "<=", high)]
        return self._unless_changed(disk.read_parquet(self.out / DAYS, filters=filters))

    def traces(self, cell: str | None = None, subjects: list[int] | None = None) -> pd.DataFrame:
        if self.subjects.empty:
            return pd.DataFrame()
        whose = self.subjects[["cell", "subject", "controller"]].drop_duplicates()
        if not self.info["only"]:
            whose = whose[whose["subject"] < self.info["traces"]]
        if cell is not None:
            whose = whose[(whose["cell"] == cell) & whose["subject"].isin(subjects)]
        places = {label: place for place, label in enumerate(self.info["cells"])}
        paths = (trace_path(self.out, Task(places[c], n), arm) for c, n, arm in whose.to_numpy())
        return self._unless_changed(joined(list(map(disk.read_parquet, paths))))

    def _unless_changed(self, table: pd.DataFrame) -> pd.DataFrame:
        """Or the days of a later run would pass for those of the one whose summary is held."""
        if _mark(self.out) != self.mark:
            raise InputError(
                f"{self.out}: this folder has changed since these results were read from it. "
                "Read it anew with testbed.load."
            )
        return table


def _mark(out: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = (out / DAYS).stat()
        return status.st_size, status.st_mtime_ns
    return None
