import json
from datetime import date, time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.core.errors import InputError
from testbed.documents.document import MAX_BYTES, Document, read_document
from testbed.documents.strict_yaml import MAX_VALUES
from testbed.scenario.study import changed

TRIP = """\
name: Zürich
base: &base
  lux: 100
  hours: [1, 2]
home: *base
work:
  lux: 500
  <<: *base
trips:
  - {day: 3}
  - day: 9
sweep:
  home.lux: [1, 2]
"""
QUICK = settings(max_examples=100, derandomize=True, deadline=None, database=None)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(content):
        path = Path("s.yaml")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_document(path)

    return read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, text) for text in ["22:00", "09:00-17:00", "2026-03-02", "no", "on", "N", "--NN"]],
        ("1e-3", 0.001),
        ("010", 10),
        ("-08", -8),
        ("0x10", 16),
        ("24.", 24.0),
        ("'7'", "7"),
        ("'NaN'", "NaN"),
        ("True", True),
        ("", None),
        ("{pasted:\xa03}", {"pasted": 3}),
        ("\t3\t# tabs between words", 3),
        ("{1: a, true: b, D: 09:00-17:00}", {"1": "a", "true": "b", "D": "09:00-17:00"}),
    ],
)
def test_values_are_yaml_1_2(read, text, value):
    found = read(f"key: {text}\n").data["key"]
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_encodings_and_line_ends(read, encoding, line_end):
    document = read(("\ufeff" + TRIP.replace("\n", line_end)).encode(encoding))
    assert document.data == read(TRIP).data
    assert document.data["name"] == "Zürich"
    assert document.where(["trips", 1]) == "s.yaml, line 11"


def test_merges_and_lines(read, tmp_path):
    document = read(TRIP)
    assert document.folder.samefile(tmp_path)
    assert document.data["work"] == {"lux": 500, "hours": [1, 2]}
    assert document.where(["work", "lux"]) == "s.yaml, line 7"
    assert document.where(["work", "hours", 1]) == "s.yaml, line 4"
    assert document.where(["work", "absent"]) == "s.yaml, line 6"
    assert document.where(["trips", "label", 1, "day"]) == "s.yaml, line 11"
    assert document.where(["absent", "name"]) == "s.yaml"


def doubling(template):
    return "a0: &a0 {x: 1}\n" + "".join(
        f"a{n + 1}: &a{n + 1} {template.replace('@', f'*a{n}')}\n" for n in range(60)
    )


REFUSALS = {
    "line 3: 'a' appears twice, here and on line 1": "a: 1\nb: 2\n'a': 3",
    "line 2: a.b is NaN": "a:\n  b: .nan",
    "line 1: a is NaN": "a: NaN",
    "line 1: a.1 is NaN or infinite": "a: [1, -.inf]",
    "line 1: b is NaN or infinite": "b: 1e999",
    "line 1: c is NaN or infinite": "c: " + "9" * 5000,
    "line 1: tags": "a: !!python/object/apply:print [1]",
    "line 2: tags": "a: 1\n!!str b: 1",
    "line 2: a second document": "a: 1\n---\nb: 2",
    "line 2: this line is indented with a tab": "a:\n\tb: 1",
    "line 2: this line is indented with a non-breaking": "a:\n\xa0\xa0b: 1",
    "the file is empty": "# nothing\n",
    "holds a list": "- 1",
    "holds plain text": "days:28",
    "line 1: .*Close each \\[": "a: [1, 2\nb: 3\nc: 4",
    "line 2: .*Close the quotation": "a: 1\nb: 'x\nc: 4",
    "line 2: .*Indent the keys": "a: 1\n  b: 2",
    "line 1: .*single quotes": 'a: "C:\\Users"',
    "not valid YAML": "%YAML 1.9\n---\na: 1",
    "a character that is not text": 'a: "\\ud800"',
    "line 2: .*U\\+001A": "a: 1\n\x1a",
    "line 1: a key must be": "[a]: 1",
    "line 1: \\*a needs an anchor": "a: &a [*a]",
    "merges sections only": "<<: 3",
    "binary": b"PK\x03\x04\0\0",
    "line 2: the byte 0xFC is not UTF-8": "a: 1\nb: Zürich".encode("cp1252"),
    "larger than 250,000 bytes": "#" * (MAX_BYTES + 1),
    "line 1: values are nested": "a: " + "[" * 200 + "]" * 200,
    "nested more than 32": doubling("[@]"),
    "more than 10,000 values": doubling("[@, @]"),
    "text adds up": f"a: &a {'x' * 1000}\nb: [{'*a, ' * 300}]",
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(read, message):
    with pytest.raises(InputError, match=f"^s.yaml.*{message}"):
        read(REFUSALS[message])


def test_folder_and_absent_file(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_document(tmp_path)
    with pytest.raises(InputError, match=r"absent\.yaml: the file cannot be read"):
        read_document(tmp_path / "absent.yaml")


def test_python_data_becomes_plain():
    data = {1: (np.float32(0.5), np.arange(2)), "at": [date(2026, 3, 2), time(22), Path("m.npz")]}
    assert json.dumps(Document.from_data(data).data) == (
        '{"1": [0.5, [0, 1]], "at": ["2026-03-02", "22:00", "m.npz"]}'
    )


def test_python_data_has_the_same_limits():
    loop = {}
    loop["self"] = loop
    for data, message in [
        ({"a": np.float64("nan")}, "a is NaN"),
        ({"a": {1}}, "a is a set"),
        ({"a": range(MAX_VALUES)}, "10,000 values"),
        ({1: 0, "1": 0}, "'1' twice"),
        (loop, "nested"),
        ([1], "not a mapping"),
    ]:
        with pytest.raises(InputError, match=f"^scenario: .*{message}"):
            Document.from_data(data)


def test_a_change_touches_one_place(read):
    original = read(TRIP)
    edited = original.with_value("home.hours.0", 7, "here")
    assert edited.data == {**original.data, "home": {"lux": 100, "hours": [7, 2]}}
    assert original == read(TRIP)
    assert edited.where(["home", "hours", 0]) == "here"
    assert edited.where(["home", "lux"]) == "s.yaml, line 3"


@pytest.mark.parametrize(
    ("setting", "loc", "section"),
    [
        ("work={lux: 1e3}", ["work", "lux"], {"lux": 1000}),
        ("life.bed.time=22:00", ["life", "bed", "absent"], {"bed": {"time": "22:00"}}),
        ("name.first=a=b", ["name", "first"], {"first": "a=b"}),
        ("trips.1.day=", ["trips", 1, "day"], [{"day": 3}, {"day": None}]),
        ("sweep.home.lux=[3]", ["sweep", "home.lux", 0], {"home.lux": [3]}),
        ('sweep."a.b"=[3]', ["sweep", "a.b"], {"home.lux": [1, 2], "a.b": [3]}),
    ],
)
def test_settings(read, setting, loc, section):
    document = changed(read(TRIP), [setting])
    assert document.data[loc[0]] == section
    assert document.where(loc) == f"--set {setting.partition('=')[0]}"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("days", "key.path=value"),
        ("a..b=1", "single dots"),
        ("trips.2.day=1", "from 0 to 1"),
        ("days=[1", "Close each"),
        ("days=nan", "NaN"),
    ],
)
def test_bad_settings(read, setting, message):
    with pytest.raises(InputError, match=f"^--set .*{message}"):
        changed(read(TRIP), [setting])


WORDS = st.text("aN0:-# é'\"", max_size=5)
NUMBERS = st.integers() | st.floats(allow_nan=False, allow_infinity=False)


@QUICK
@given(
    st.recursive(
        st.none() | st.booleans() | NUMBERS | WORDS,
        lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner),
        max_leaves=8,
    )
)
def test_json_reads_as_itself(value):
    document = changed(Document.from_data({}), [f"key={json.dumps(value)}"])
    assert document.data == {"key": value}


@QUICK
@given(st.text("a1 \n\t:-?,[]{}&*!|>'\"%#<.\\", max_size=20))
def test_any_text_is_read_or_refused(text):
    try:
        json.dumps(changed(Document.from_data({}), [f"key={text}"]).data, allow_nan=False)
    except InputError as error:
        assert str(error).startswith("--set key: ")
