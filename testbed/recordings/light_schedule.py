"""Reading a light schedule, as `testbed plan` writes it."""

from pathlib import Path

import numpy as np

from testbed.recordings.tables.headers import Role, take_all
from testbed.recordings.tables.numbers import read_numbers
from testbed.recordings.tables.table_file import open_table

_HOURS = "h|hrs?|hours?"
_ROLES = (
    Role("start_h", ("starth?",), _HOURS),
    Role("end_h", ("endh?",), _HOURS),
    Role("lux", ("lux",), "lux|lx"),
)


def read_light_schedule(path: Path) -> list[dict[str, float]]:
    table = open_table(path, _ROLES, {})
    columns = take_all(table, _ROLES, "Give start_h, end_h and lux.")
    values = read_numbers(columns, usual_decimal=table.usual_decimal)
    for column, numbers in zip(columns, values, strict=True):
        column.refuse(~np.isfinite(numbers), "is not a number. Fill it in, or remove the row.")
    return [dict(zip(table.roles, row, strict=True)) for row in np.transpose(values).tolist()]
