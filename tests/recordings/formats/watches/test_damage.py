"""Whatever happens to an export, it is read or refused in a sentence that names nobody."""

import re
import struct
from contextlib import suppress

import numpy as np
import pytest
from fitdecode.utils import compute_crc
from hypothesis import given
from hypothesis import strategies as st

from testbed.core.errors import InputError
from tests.recordings.formats.watches import accelerometers as raw
from tests.recordings.formats.watches import wearer as made

ZONE = "Australia/Brisbane"
PERSON = made.wearer(ZONE)[1370:1392]
EXPORTS = {
    "fitbit json": made.fitbit_json(PERSON) | made.profile(ZONE),
    "fitbit csv": made.fitbit_csv(PERSON) | made.profile(ZONE),
    "fitabase": made.fitabase({"17": PERSON}),
    "apple": made.apple(PERSON, ZONE),
    "garmin": made.garmin(PERSON),
    "oura": made.oura(PERSON),
    "gt3x": {
        "info.txt": "Sample Rate: 25\nAcceleration Scale: 256.0\n",
        "log.bin": b"".join(raw.seconds(raw.shaken(2))[::40] + raw.seconds(raw.shaken(2), 0)[-2:]),
    },
}
WORDS = b'null 1e999 -1 NaN [] {} "" " 9999 0001 2099 99999999999999999999 +23:59 Z ; , < &a;'
JUNK = st.sampled_from(WORDS.split()) | st.binary(max_size=4)


@pytest.mark.slow
@pytest.mark.parametrize("maker", EXPORTS)
@given(st.data())
def test_damage_gives_no_traceback(read, maker, data):
    files = dict(EXPORTS[maker])
    name = data.draw(st.sampled_from(sorted(files)))
    content = files[name].encode() if isinstance(files[name], str) else files[name]
    parts = re.findall(rb"\d+|[a-zA-Z]+|.", content, re.DOTALL)
    for at, junk in data.draw(
        st.lists(st.tuples(st.integers(0, len(parts) - 1), JUNK), max_size=3)
    ):
        parts[at] = junk
    files[name] = content = b"".join(parts)
    if name.endswith(".fit"):  # or the checksum alone would catch it all
        files[name] = content[:-2] + struct.pack("<H", compute_crc(content[:-2]))
    try:
        recording = read(files, timezone=data.draw(st.sampled_from([None, ZONE])))
    except InputError as refusal:
        assert not any(word in str(refusal) for word in made.PRIVATE)
    else:
        assert not (np.isinf(recording.activity) | (recording.activity < 0)).any()


def test_a_name_that_slips_into_another_column_is_not_quoted(read):
    text = "timestamp,steps,data source\n2024-06-03T12:00:00Z,Ownersname's Phone\n"
    with pytest.raises(InputError, match="line 2: the cell in column 'steps' is not a number"):
        read({"steps_2024-06-01.csv": text})


def test_a_letter_among_geneactiv_digits_is_not_printed(read, capfd):
    pytest.importorskip("actfast")
    with suppress(InputError):
        read(raw.geneactiv(raw.shaken(2)).replace(b"78EF", "7é0".encode(), 1))
    assert capfd.readouterr().err == ""
