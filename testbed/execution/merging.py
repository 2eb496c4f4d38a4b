"""From subjects' results to tables, in the study's order, so the bytes owe nothing to workers."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, Self

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from testbed.execution.subject_result import SubjectResult, Task
from testbed.metrics.catalogue import METRICS
from testbed.scenario.study import Study

_FAILURES = {"cell": str, "subject": "int64", "controller": str, "estimator": str, "cause": str}
# How much is held in a wasteful form before it is packed.
_SUBJECTS_AT_ONCE = 200
_DAYS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Merged:
    """`first` is the first task that did not fail."""

    subjects: pd.DataFrame
    saliva: pd.DataFrame
    failures: pd.DataFrame
    first: Task | None


def merge(
    study: Study,
    results: Iterable[SubjectResult],
    days: IO[bytes],
    keep_trace: Callable[[Task, str, bytes], None],
) -> Merged:
    """Days are written to `days` as Parquet, and traces are handed on, so that neither piles up."""
    failures, first = [], None
    with _Batches(days) as batches:
        for result in results:
            if result.failure:
                label = study.cells[result.task.cell].label
                failures.append((label, result.task.subject, *result.failure[:3]))
                continue
            first = first or result.task
            batches.add(result)
            for arm, trace in result.traces.items():
                keep_trace(result.task, arm, trace)
        batches.flush()
    subjects = joined(batches.subjects)
    # A later cell may draw parameters that the first does not. All stand before the metrics.
    subjects = subjects[sorted(subjects, key=METRICS.__contains__)]
    failed = pd.DataFrame(failures, columns=[*_FAILURES]).astype(_FAILURES)
    return Merged(subjects, joined(batches.saliva), failed, first)


def joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


class _Batches:
    def __init__(self, file: IO[bytes]) -> None:
        self.subjects: list[pd.DataFrame] = []
        self.saliva: list[pd.DataFrame] = []
        self._file = file
        self._writer: Any = None
        self._rows: list[dict[str, Any]] = []
        self._tables: list[dict[str, pa.Table]] = []
        self._days = 0

    def add(self, result: SubjectResult) -> None:
        self._rows += result.rows
        self._tables.append(result.tables)
        self._days += len(result.tables["days"])
        if len(self._tables) >= _SUBJECTS_AT_ONCE or self._days >= _DAYS_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        if not self._tables:
            return
        self.subjects.append(pd.DataFrame(self._rows))
        if saliva := [tables["saliva"] for tables in self._tables if "saliva" in tables]:
            self.saliva.append(pa.concat_tables(saliva).combine_chunks().to_pandas())
        days = pa.concat_tables(tables["days"] for tables in self._tables).combine_chunks()
        self._writer = self._writer or pq.ParquetWriter(self._file, days.schema)
        self._writer.write_table(days)
        self._rows, self._tables, self._days = [], [], 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failed: type | None, *_: object) -> None:
        if failed and self._writer:
            with suppress(OSError):  # The first error is the one to tell.
                self._writer.close()
            self._writer.is_open = False  # or it would try again as it is collected
        elif self._writer:
            self._writer.close()
        elif not failed:
            pq.write_table(pa.table({}), self._file)
