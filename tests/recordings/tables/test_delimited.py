from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.core.errors import InputError
from testbed.recordings.tables import delimited
from testbed.recordings.tables.source import Source

CELLS = st.sampled_from(["1", "22", "NaN", " 3 ", '"4,5"', '"6"', ' "7"', "", '"8', '9"'])
ROWS = st.lists(CELLS, min_size=3, max_size=3) | st.lists(CELLS, max_size=4)


def read(body):
    """The lines and cells of columns a and c, with the notes; or else the refusal."""
    source = Source("a", "a", f"title\na,b,c\n{body}".encode())
    try:
        table = delimited.read_rows(source, delimited.Header(2, ",", ["a", "b", "c"]), [0, 2])
    except InputError as error:
        return str(error)
    return table.places.lines.tolist(), [c.cells.to_pylist() for c in table.columns], table.notes


@settings(max_examples=400)
@given(st.lists(ROWS, max_size=3), st.sampled_from(["\n", ",\n"]), st.booleans())
def test_the_fast_way_agrees_with_the_careful_one(rows, line_end, ended):
    body = line_end.join(["0,0,0", *map(",".join, rows)]) + line_end * ended
    with patch.object(delimited, "_split_regular", return_value=None):
        careful = read(body)
    assert read(body) == careful


@pytest.mark.parametrize("body", ['\n"1","2,5","",\n"3","4","5"', "\n1,2,\n3,4,5\n"])
def test_regular_rows_take_the_fast_way(body):
    with patch.object(delimited, "by_column", side_effect=AssertionError):
        assert read(body) == ([4, 5], [["1", "3"], ["", "5"]], [])
