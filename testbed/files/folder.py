"""Output folders that never overwrite someone else's files."""

import errno
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from testbed.core.errors import InputError
from testbed.core.wording import first_few
from testbed.files.disk import write_atomically, writing

FORMAT = 1
RECORD = "run.json"
DAYS = "days.parquet"
REPORT = "report.html"

_RELEASE = metadata.version("circadian-testbed")
_LOCK = ".lock"
_PLAIN_LOCK = ".in-use"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
HEAD = ("format", "release", "identity", "finished")
_HALF_WRITTEN = f".{'[0-9a-f]' * 32}.part"  # what a killed run leaves
# What a file browser or an interrupted write leaves in a folder that is otherwise empty.
_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|\.lock|\.in-use|\.[0-9a-f]{32}\.part")


@dataclass(frozen=True)
class Folder:
    """It may be new, empty, or hold earlier work with the same `identity`.

    `formerly` is any part of the identity that such work may have written otherwise.
    """

    path: Path
    identity: dict[str, Any]
    formerly: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep other runs out. Finished results stay whole until `claim`.

        The lock is the operating system's, so it ends with this process, however that ends. On a
        disk without such locks it is a plain file, which a killed run leaves behind. If nothing is
        written meanwhile, the place is left as it was.
        """
        folder = self.path
        is_new = not os.path.lexists(folder)
        self._check()  # First, so that a stranger's folder gets no lock file.
        with writing(folder):
            lock = _locked(folder)
        try:
            self._check()
            if not read_record(folder):
                self.claim()
            for inside in (".", "parts", "tables", "traces"):
                for path in (folder / inside).glob(_HALF_WRITTEN):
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

    def claim(self) -> None:
        """Mark it as unfinished work."""
        self._check()
        self._write_record({}, finished=False)

    def finish(self, info: dict[str, Any]) -> None:
        self._write_record(info, finished=True)

    def _write_record(self, info: dict[str, Any], *, finished: bool) -> None:
        head = dict(zip(HEAD, (FORMAT, _RELEASE, self.identity, finished), strict=True))
        text = json.dumps(head | info | head, indent=2, ensure_ascii=False)
        write_atomically(self.path / RECORD, text + "\n")

    def _check(self) -> None:
        folder = self.path
        with writing(folder):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder}: this is a file, not a folder. Choose another --out.")
            folder.mkdir(parents=True, exist_ok=True)
            names = _contents(folder)
        if names and (other := self._obstacle(names)):
            raise InputError(
                f"{folder}: this folder holds {other}. Choose a new or empty folder with --out, or "
                "move this one away."
            )
        # Windows cannot replace a table that is open in Excel. Better to learn that at once.
        for path in folder.glob("*.csv") if sys.platform == "win32" else ():
            with writing(path):
                path.open("r+b").close()

    def _obstacle(self, names: list[str]) -> str | None:
        """What stops a run from using a folder that is not empty."""
        record = read_record(self.path)
        version = record.get("format")
        earlier = record.get("identity")
        if isinstance(version, int) and version > FORMAT:
            return f"results in format {version}, from a newer testbed (this one writes {FORMAT})"
        if version != FORMAT or not isinstance(earlier, dict):
            return f"other files ({first_few(names, 3)})"
        release = record.get("release", "0.1.0")  # which did not record it
        other_code = f"other code (release {release}; this is {_RELEASE})"
        if release != _RELEASE and not record.get("finished"):
            return f"unfinished work of {other_code}, which only that release can carry on"
        ours = json.loads(json.dumps(self.identity))  # As it is read back: tuples are lists.
        changed = sorted(
            key
            for key in earlier | ours
            if earlier.get(key) not in (ours.get(key), self.formerly.get(key, ours.get(key)))
        )
        if not changed:
            return None
        if release != _RELEASE:  # Its defaults may differ, so the user need have changed nothing.
            return f"the results of {other_code}, with other settings"
        if "command" in changed:
            return f"the results of a different command ({earlier.get('command')})"
        if changed == ["own code"]:
            return "the results of a run with other code of yours"
        return f"the results of a run with different {' and '.join(changed)} settings"


def _locked(folder: Path) -> BaseFileLock:
    try:
        try:
            return FileLock(folder / _LOCK).acquire(timeout=0).lock
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
        return SoftFileLock(folder / _PLAIN_LOCK).acquire(timeout=0).lock
    except Timeout as error:
        raise InputError(
            f"{folder}: another run is using this folder. Wait for it, or choose another --out. "
            "If no run is going on, on any computer, a killed one has left its lock: delete "
            f"{error.lock_file}, and the same command carries on."
        ) from None


def _contents(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if not _LITTER.fullmatch(path.name))


def read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}
