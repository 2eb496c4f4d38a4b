"""The one way to open a table, whether it is text, a workbook or a DataFrame."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from testbed.recordings.tables.cells import TextTable, table_of_frame
from testbed.recordings.tables.delimited import read_table
from testbed.recordings.tables.headers import Role, header_score
from testbed.recordings.tables.source import Source, open_source
from testbed.recordings.tables.workbook import read_workbook


def open_table(
    source: str | PathLike[str] | pd.DataFrame,
    roles: Sequence[Role],
    chosen: Mapping[str, str],
    sheet: str | None = None,
    may_be_cut_short: bool = False,
) -> TextTable:
    """Only a reader that shows the table's notes may let a last row that is cut short go."""
    if isinstance(source, pd.DataFrame):
        return replace(table_of_frame(source, "DataFrame"), chosen=chosen)
    file = replace(open_source(Path(source), sheet=sheet), may_be_cut_short=may_be_cut_short)
    return read_any_table(file, roles, chosen)


def read_any_table(source: Source, roles: Sequence[Role], chosen: Mapping[str, str]) -> TextTable:
    """The table under the row that names most of the roles."""
    read = read_workbook if source.is_zip else read_table
    return replace(read(source, lambda names: header_score(names, roles, chosen)), chosen=chosen)
