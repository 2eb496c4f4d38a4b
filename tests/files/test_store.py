import json
from dataclasses import dataclass, field, replace

import pandas as pd
import pytest

from testbed.core.errors import InputError
from testbed.files.store import Store


@dataclass(frozen=True)
class Found:
    small: pd.DataFrame
    long: pd.DataFrame
    remarks: list[str]
    info: dict
    newer: pd.DataFrame = field(default_factory=pd.DataFrame)


def page(found):
    return f"{1 / len(found.small)}"


TABLE = pd.DataFrame({"name": ["=a", "NA"], "hours": [1 / 3, 2.0]})
FOUND = Found(TABLE, TABLE, ["mind"], {"newer": True}, TABLE)
STORE = Store(
    "find",
    Found,
    large=("long",),
    added=("newer",),
    noted=("remarks",),
    files=lambda found: {"more/extra.csv": found.long, "words.txt": "Zoë"},
    drawn={"page.html": f"{__name__}:page"},
)


def write(out, found=FOUND, seed=1):
    with STORE.open(out, {"seed": seed}) as save:
        save(found)


def test_what_is_declared_is_written_and_comes_back_whole(tmp_path):
    write(tmp_path)
    names = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("[!.]*.*")}
    assert names == {
        *("small.csv", "tables/small.parquet", "newer.csv", "tables/newer.parquet"),
        *("long.parquet", "more/extra.csv", "words.txt", "page.html", "run.json"),
    }
    loaded = STORE.load(tmp_path)
    assert (loaded.remarks, loaded.info) == (["mind"], {"newer": True})
    assert loaded.small.equals(TABLE) and loaded.long.equals(TABLE) and loaded.newer.equals(TABLE)


def test_only_an_older_folder_may_lack_a_table(tmp_path):
    write(tmp_path)
    (tmp_path / "tables/newer.parquet").unlink()
    with pytest.raises(InputError, match=r"newer\.parquet: this file cannot be read"):
        STORE.load(tmp_path)
    record = json.loads((tmp_path / "run.json").read_bytes())
    del record["newer"]
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert STORE.load(tmp_path).newer.empty


def test_results_stay_whole_until_they_are_replaced(tmp_path):
    write(tmp_path)
    with pytest.raises(InputError, match="different seed"):
        write(tmp_path, seed=2)
    with pytest.raises(KeyboardInterrupt), STORE.open(tmp_path, {"seed": 1}):
        raise KeyboardInterrupt
    assert STORE.load(tmp_path).small.equals(TABLE)


def test_a_page_that_fails_loses_no_result_and_leaves_no_stale_table(tmp_path):
    write(tmp_path)
    with pytest.raises(ZeroDivisionError):
        write(tmp_path, replace(FOUND, small=TABLE[:0]))
    assert list(STORE.load(tmp_path).small) == ["name", "hours"]
    assert not (tmp_path / "small.csv").exists()


def test_work_that_saves_nothing_leaves_the_place_as_it_was(tmp_path):
    for out in (tmp_path, tmp_path / "new"):
        with STORE.open(out, {"seed": 1}):
            with pytest.raises(InputError, match="another run is using"):
                write(out)
            assert (out / "run.json").exists()
        assert list(tmp_path.iterdir()) == []
