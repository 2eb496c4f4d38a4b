"""From subjects' results to tables, in the study's order, so the bytes owe nothing to workers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from testbed.execution.subject_result import KEYS, SubjectResult, Task
from testbed.metrics.catalogue import METRICS
from testbed.scenario.study import Study

_FAILURES = {"cell": str, "subject": "int64", "controller": str, "estimator": str, "cause": str}
# How much is held in a wasteful form before it is packed.
_SUBJECTS_AT_ONCE = 200
_DAYS_AT_ONCE = 50_000


def merge(
    study: Study,
    results: Iterable[SubjectResult],
    days: IO[bytes],
    keep_trace: Callable[[Task, str, bytes], None],
) -> dict[str, pd.DataFrame]:
    """The tables `subjects` and `failures`, and any that the subjects bring, such as `saliva`.

    Days are written to `days` as Parquet, and traces are handed on, so that neither piles up.
    """
    failures = []
    parts = defaultdict(list)
    writer = None
    with ExitStack() as stack:
        for batch in _batches(results, keep_trace):
            failures += [
                (study.cells[each.task.cell].label, each.task.subject, *each.failure[:3])
                for each in batch
                if each.failure
            ]
            if rows := [row for each in batch for row in each.rows]:
                parts["subjects"].append(pd.DataFrame(rows))
            for name in {name for each in batch for name in each.tables}:
                tables = (each.tables[name] for each in batch if name in each.tables)
                table = pa.concat_tables(tables).combine_chunks()
                if name == "days":
                    writer = writer or stack.enter_context(_writing(days, table.schema))
                    writer.write_table(table)
                else:
                    parts[name].append(table.to_pandas())
    if writer is None:
        pq.write_table(pa.table({}), days)
    merged = {name: joined(tables) for name, tables in parts.items()}
    subjects = merged.get("subjects", pd.DataFrame(columns=KEYS))
    return merged | {
        # A later cell may draw parameters that the first does not. All stand before the metrics.
        "subjects": subjects[sorted(subjects, key=METRICS.__contains__)],
        "failures": pd.DataFrame(failures, columns=[*_FAILURES]).astype(_FAILURES),
    }


def joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _batches(
    results: Iterable[SubjectResult], keep_trace: Callable[[Task, str, bytes], None]
) -> Iterator[list[SubjectResult]]:
    """Some at a time, without their traces."""
    batch = []
    days = 0
    for result in results:
        for arm, trace in result.traces.items():
            keep_trace(result.task, arm, trace)
        result.traces.clear()
        batch.append(result)
        days += len(result.tables.get("days", ()))
        if len(batch) >= _SUBJECTS_AT_ONCE or days >= _DAYS_AT_ONCE:
            yield batch
            batch = []
            days = 0
    yield batch


@contextmanager
def _writing(file: IO[bytes], schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    writer = pq.ParquetWriter(file, schema)
    try:
        yield writer
    except BaseException:
        with suppress(OSError):  # The first error is the one to tell.
            writer.close()
        writer.is_open = False  # or it would try again as it is collected
        raise
    writer.close()
