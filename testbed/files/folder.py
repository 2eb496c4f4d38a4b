"""Output folders that never overwrite someone else's files."""

import errno
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from testbed.core.errors import InputError
from testbed.files.disk import unwritable, write_atomically

FORMAT = 1
RECORD = "run.json"
DAYS = "days.parquet"
REPORT = "report.html"

_LOCK = ".lock"
_PLAIN_LOCK = ".in-use"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
_OTHER_FOLDER = "Choose a new or empty folder with --out, or move this one away."
# What a file browser or an interrupted write leaves in a folder that is otherwise empty.
_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|\.lock|\.in-use|\.[0-9a-f]{32}\.part")


def claim(folder: Path, identity: dict[str, Any]) -> None:
    """Mark `folder` as unfinished work, if it is new, is empty, or has the same `identity`."""
    _check(folder, identity)
    _write_record(folder, _head(identity, finished=False))


def rename(folder: Path, identity: dict[str, Any]) -> None:
    """Give a held folder another identity, and leave the rest of its record."""
    _write_record(folder, read_record(folder) | {"identity": identity})


def finish(folder: Path, identity: dict[str, Any], info: dict[str, Any]) -> None:
    """Mark a claimed folder as complete, and add `info` to its record."""
    head = _head(identity, finished=True)
    _write_record(folder, head | info | head)  # The head comes first, and has the last word.


@contextmanager
def held(folder: Path, identity: dict[str, Any]) -> Iterator[None]:
    """Claim `folder` and keep other runs out. A finished run in it stays so until `claim`.

    The lock is the operating system's, so it ends with this process, however that ends. On a disk
    without such locks it is a plain file, which a killed run leaves behind. If nothing is written
    meanwhile, the claim is given up at the end.
    """
    is_new = not os.path.lexists(folder)
    _check(folder, identity)  # First, so that a stranger's folder gets no lock file.
    try:
        lock = _locked(folder)
    except Timeout as error:
        raise InputError(
            f"{folder}: another run is using this folder. Wait for it, or choose another --out. "
            f"If no run is going on, on any computer, a killed one has left its lock: delete "
            f"{error.lock_file}, and the same command carries on."
        ) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        _check(folder, identity)
        if not read_record(folder):
            claim(folder, identity)
        for inside in (".", "parts", "tables", "traces"):
            for path in (folder / inside).glob(f".{'[0-9a-f]' * 32}.part"):  # from a killed run
                with suppress(OSError):
                    path.unlink()
        yield
    finally:
        with suppress(OSError):
            if _contents(folder) == [RECORD]:
                (folder / RECORD).unlink()
                (folder / _LOCK).unlink()
        lock.release()
        if is_new:
            with suppress(OSError):  # if it holds anything
                folder.rmdir()


def _locked(folder: Path) -> BaseFileLock:
    lock: BaseFileLock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=0)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        lock = SoftFileLock(folder / _PLAIN_LOCK)
        lock.acquire(timeout=0)
    return lock


def _check(folder: Path, identity: dict[str, Any]) -> None:
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file, not a folder. Choose another --out.")
        folder.mkdir(parents=True, exist_ok=True)
        names = _contents(folder)
    except OSError as error:
        raise unwritable(folder, error) from None
    if names and (other := _obstacle(read_record(folder), identity, names)):
        raise InputError(f"{folder}: this folder holds {other}. {_OTHER_FOLDER}")
    # Windows cannot replace a table that is open in Excel. Better to learn that before the work.
    for path in folder.glob("*.csv") if sys.platform == "win32" else ():
        try:
            path.open("r+b").close()
        except OSError as error:
            raise unwritable(path, error) from None


def _contents(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if not _LITTER.fullmatch(path.name))


def _head(identity: dict[str, Any], *, finished: bool) -> dict[str, Any]:
    return {"format": FORMAT, "release": _release(), "identity": identity, "finished": finished}


@cache
def _release() -> str:
    return metadata.version("circadian-testbed")


def _obstacle(record: dict[str, Any], identity: dict[str, Any], names: list[str]) -> str | None:
    """What stops a run from using a folder that is not empty."""
    version = record.get("format")
    earlier = record.get("identity")
    if isinstance(version, int) and version > FORMAT:
        return f"results in format {version}, from a newer testbed (this one writes {FORMAT})"
    if version != FORMAT or not isinstance(earlier, dict):
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        return f"other files ({', '.join(names[:3])}{more})"
    identity = json.loads(json.dumps(identity))  # As it would be read back: tuples are lists.
    release = record.get("release", "0.1.0")  # which did not record it
    other_code = f"other code (release {release}; this is {_release()})"
    if release != _release() and not record.get("finished"):
        return f"unfinished work of {other_code}, which only that release can carry on"
    if earlier == identity:
        return None
    if release != _release():  # Its defaults may differ, so the user need have changed nothing.
        return f"the results of {other_code}, with other settings"
    if earlier.get("command") != identity.get("command"):
        return f"the results of a different command ({earlier.get('command')})"
    changed = sorted(key for key in earlier | identity if earlier.get(key) != identity.get(key))
    if changed == ["own code"]:
        return "the results of a run with other code of yours"
    return f"the results of a run with different {' and '.join(changed)} settings"


def read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def command_of(folder: Path) -> Any:
    """The command that wrote `folder`, which must be in the format that this release reads."""
    record = read_record(folder)
    version = record.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{folder}: these results are in format {version}, from a newer testbed; this one "
            f"reads format {FORMAT}. Update circadian-testbed."
        )
    if version != FORMAT or not isinstance(record.get("identity"), dict):
        raise InputError(
            f"{folder}: there is no readable {RECORD} here. Name the --out folder of a run."
        )
    return record["identity"].get("command")


def info_of(record: dict[str, Any]) -> dict[str, Any]:
    """What was given to `finish`."""
    return {key: record[key] for key in record if key not in _head({}, finished=True)}


def _write_record(folder: Path, record: dict[str, Any]) -> None:
    write_atomically(folder / RECORD, json.dumps(record, indent=2, ensure_ascii=False) + "\n")
