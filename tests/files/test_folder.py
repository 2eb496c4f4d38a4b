import errno
import json
import os
import re
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.core.errors import InputError
from testbed.files.disk import remove, safe_name, write_atomically, write_csv, write_parquet
from testbed.files.folder import Folder

OURS = {"format": 1, "release": version("circadian-testbed")}
RUN = {"command": "run", "scenario": "abc"}


def test_the_same_run_can_be_repeated(tmp_path):
    folder = tmp_path / "results" / "new"
    started = {
        "format": 1,
        "release": version("circadian-testbed"),
        "identity": RUN,
        "finished": False,
    }
    for _ in range(2):
        Folder(folder, RUN).claim()
        Folder(folder, RUN).claim()  # As after an interruption.
        assert json.loads((folder / "run.json").read_text()) == started
        write_atomically(folder / "notes.txt", "kept")
        Folder(folder, RUN).finish({"seed": 3})
    assert json.loads((folder / "run.json").read_text()) == {**started, "finished": True, "seed": 3}
    assert sorted(path.name for path in folder.iterdir()) == ["notes.txt", "run.json"]


def test_a_file_browser_does_not_occupy_a_folder(tmp_path):
    (tmp_path / ".DS_Store").touch()
    Folder(tmp_path, RUN).claim()
    assert sorted(path.name for path in tmp_path.iterdir()) == [".DS_Store", "run.json"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("thesis.tex", "", r"other files \(thesis.tex\)"),
        ("run.json", [1], r"other files \(run.json\)"),
        ("run.json", {"format": 2, "identity": RUN}, "format 2, from a newer"),
        ("run.json", OURS | {"identity": {**RUN, "scenario": "x"}}, "different scenario"),
        (
            "run.json",
            {"format": 1, "identity": RUN},
            r"unfinished work of other code \(release 0.1.0",
        ),
        ("run.json", {"format": 1, "identity": {}, "finished": True}, "results of other code"),
        ("run.json", OURS | {"identity": {"command": "plan"}}, r"command \(plan\)"),
    ],
)
def test_other_contents_are_left_alone(tmp_path, name, content, message):
    (tmp_path / name).write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"{message}.*--out"):
        Folder(tmp_path, RUN).claim()
    assert {p.name: json.loads(p.read_text()) for p in tmp_path.iterdir()} == {name: content}


def test_a_file_in_the_way(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="a file, not a folder"):
        Folder(tmp_path / "file", RUN).claim()
    with pytest.raises(InputError, match="cannot write here"):
        Folder(tmp_path / "file" / "below", RUN).claim()


def test_a_full_disk_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_csv_bytes(tmp_path):
    times = pd.to_datetime(["2026-10-25 00:29:59.9", None, "2026-10-25 00:00:00.0"])
    table = pd.DataFrame(
        {
            "=name": ["=1+1", "Zoë, B", None],
            "mixed": [-1 / 3, " @sum", "-3"],
            "x": [-1234.56789, np.nan, -0.0],
            "n": pd.array([-123456789, None, 0], dtype="Int64"),
            "time": times,
            "local": times.tz_localize("UTC").tz_convert("Europe/Zurich"),
        }
    )
    write_csv(tmp_path / "t.csv", table)
    assert (tmp_path / "t.csv").read_bytes().decode() == (
        "'=name,mixed,x,n,time,local\n"
        "'=1+1,-0.333333,-1234.57,-123456789,2026-10-25T00:30:00,2026-10-25T02:30:00+02:00\n"
        '"Zoë, B",\' @sum,,,,\n'
        ",-3,0,0,2026-10-25T00:00:00,2026-10-25T02:00:00+02:00\n"
    )
    write_csv(tmp_path / "t.csv", table.iloc[:0])
    assert (tmp_path / "t.csv").read_bytes() == b"'=name,mixed,x,n,time,local\n"


def test_parquet_keeps_values(tmp_path):
    table = pd.DataFrame({"x": [1 / 3, np.nan], "name": ["=a", "b"]})
    write_parquet(tmp_path / "traces" / "t.parquet", table)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "traces" / "t.parquet"), table)


def test_ordinary_names_are_unchanged():
    names = ["none", "light-model", "mpc_2", "gain-0.5"]
    assert [safe_name(name) for name in names] == names
    assert safe_name("../My Lamp").startswith("my-lamp~")
    assert safe_name("nul").startswith("nul~")


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.text("aA./\\ ~é-", max_size=80) | st.text())
def test_names_are_safe_and_distinct(text):
    texts = {text, text.upper(), text.lower(), text + ".", text + " ", safe_name(text)}
    names = {safe_name(each) for each in texts}
    assert len(names) == len(texts)
    assert all(re.fullmatch(r"[a-z0-9_][a-z0-9_.~-]{0,59}(?<!\.)", name) for name in names)


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_disk_without_locks_keeps_runs_apart_and_says_how_to_go_on(tmp_path, monkeypatch, code):
    def missing(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", missing)
    with Folder(tmp_path, RUN).held(), pytest.raises(InputError, match="another run") as refusal:
        Folder(tmp_path, RUN).held().__enter__()
    lock = Path(re.search("delete (.*), and", str(refusal.value))[1])
    lock.write_text("1\nanother-computer\n")  # as a killed run leaves it
    with pytest.raises(InputError, match=re.escape(f"delete {lock}")):
        Folder(tmp_path, RUN).held().__enter__()
    lock.unlink()
    with Folder(tmp_path, RUN).held():
        assert lock.exists()


def test_a_table_that_is_open_in_excel_is_named(tmp_path, monkeypatch):
    Folder(tmp_path, RUN).claim()
    write_csv(tmp_path / "failures.csv", pd.DataFrame({"subject": [1]}))
    Folder(tmp_path, RUN).finish({})

    def refusing(usual):
        def call(path, *more, **options):
            if path.suffix == ".csv":
                raise PermissionError(errno.EACCES, "It is being used by another process")
            return usual(path, *more, **options)

        return call

    for method in ("open", "unlink"):
        monkeypatch.setattr(Path, method, refusing(getattr(Path, method)))
    monkeypatch.setattr("testbed.files.folder.sys", SimpleNamespace(platform="win32"))
    with pytest.raises(InputError, match=r"failures\.csv.*Excel"):
        Folder(tmp_path, RUN).claim()
    assert json.loads((tmp_path / "run.json").read_text())["finished"]
    with pytest.raises(InputError, match=r"failures\.csv.*Excel"):  # if it is opened in mid-run
        remove(tmp_path / "failures.csv")
