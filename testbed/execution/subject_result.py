"""One subject's finished work as bytes, the same in memory, on the network and on disk.

It is a zip archive of JSON, Arrow and Parquet: reading runs no code, and checksums show damage.
"""

import io
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa

from testbed.arms.subject_run import SubjectRun
from testbed.core.errors import InputError

FORMAT = 1
KEYS = ["cell", "subject", "controller", "estimator"]

# Any others follow, in the order in which the scoring gives them.
FIRST_DAY_COLUMNS = [
    *("day", "shift", "true_dlmo", "measured_dlmo", "estimated_dlmo", "error_h", "sd_h", "scored"),
]


class Task(NamedTuple):
    """`cell` is a position in the study."""

    cell: int
    subject: int

    def __str__(self) -> str:
        return f"cell{self.cell}-subject{self.subject}"


class Failure(NamedTuple):
    """The arm in which it happened and the estimator that raised; empty if none, or not known."""

    controller: str
    estimator: str
    cause: str
    bad_input: bool = False


class Refused(InputError):
    """The first subjects of a run all failed on bad input, so the rest would too."""

    @property
    def failure(self) -> Failure:
        return self.args[0]

    def __str__(self) -> str:
        return self.failure.cause


@dataclass(frozen=True)
class SubjectResult:
    """`traces` holds a Parquet file for each arm. A failed subject has nothing but `failure`."""

    task: Task
    made_by: dict[str, str]
    failure: Failure | None = None
    rows: list[dict[str, Any]] = field(default_factory=list)
    tables: dict[str, pa.Table] = field(default_factory=dict)
    traces: dict[str, bytes] = field(default_factory=dict)


class Damaged(Exception):
    """These bytes are no result that this version can read."""


def from_run(task: Task, made_by: dict[str, str], run: SubjectRun) -> SubjectResult:
    whose = [row for row, days in zip(run.rows, run.days, strict=True) for _ in days["day"]]
    columns = {key: pa.array([row[key] for row in whose]) for key in KEYS}
    for key in dict.fromkeys([*FIRST_DAY_COLUMNS, *run.days[0]]):
        values = np.concatenate([days[key] for days in run.days])
        columns[key] = pa.array(values, from_pandas=True)
    tables = {"days": pa.table(columns)}
    if run.saliva:
        tables["saliva"] = pa.Table.from_pandas(pd.concat(run.saliva), preserve_index=False)
    traces = {
        trace["controller"].iloc[0]: trace.to_parquet(index=False, engine="pyarrow")
        for trace in run.traces
    }
    return SubjectResult(task, made_by, None, run.rows, tables, traces)


def pack(result: SubjectResult) -> bytes:
    head = {
        "format": FORMAT,
        **vars(result),
        "tables": [*result.tables],
        "traces": [*result.traces],
    }
    data = io.BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("part.json", json.dumps(head, default=lambda number: number.item()))
        for name, table in result.tables.items():
            stream = io.BytesIO()
            with pa.ipc.new_stream(stream, table.schema) as writer:
                writer.write_table(table)
            archive.writestr(f"{name}.arrow", stream.getvalue())
        for place, trace in enumerate(result.traces.values()):
            archive.writestr(f"trace{place}.parquet", trace, ZIP_STORED)
    return data.getvalue()


def unpack(data: bytes) -> SubjectResult:
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            head = json.loads(archive.read("part.json"))
            if head["format"] != FORMAT:
                raise ValueError(f"format {head['format']}")
            return SubjectResult(
                Task(*head["task"]),
                head["made_by"],
                Failure(*head["failure"]) if head["failure"] else None,
                head["rows"],
                {
                    name: pa.ipc.open_stream(archive.read(f"{name}.arrow")).read_all()
                    for name in head["tables"]
                },
                {arm: archive.read(f"trace{i}.parquet") for i, arm in enumerate(head["traces"])},
            )
    except MemoryError:
        raise
    except Exception as error:  # zipfile has a different one for each byte that can be wrong
        raise Damaged(str(error)) from error
