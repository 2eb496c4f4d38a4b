"""Files that are whole or absent, and names that are safe on any disk."""

import hashlib
import math
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from testbed.core.errors import InputError
from testbed.files.csv_text import csv_text

_ORDINARY_NAME = re.compile(r"[a-z0-9]([a-z0-9_.-]{0,58}[a-z0-9_-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?")


def write_atomically(path: Path, data: bytes | str, *, durable: bool = True) -> None:
    """Replace `path` in one step, so that a failure leaves what was there. Text is UTF-8."""
    with replacing(path, durable=durable) as file:
        file.write(_encoded(data) if isinstance(data, str) else data)


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is whole. `durable` waits for the disk."""
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("xb") as file:
                yield file
                file.flush()
                if durable:
                    os.fsync(file.fileno())
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table without its index, in the same bytes on every platform.

    Times are ISO to the nearest second, floats have 6 significant digits, and what is missing is
    empty. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    with replacing(path) as file:
        file.writelines(map(_encoded, csv_text(table)))


def write_parquet(path: Path, table: pd.DataFrame) -> None:
    """Write a table without its index, at full precision."""
    write_atomically(path, table.to_parquet(index=False, engine="pyarrow"))


def check_writable(path: Path) -> None:
    """Refuse a file that could not be written later, and make none of its folders."""
    with writing(path):
        nearest = next(filter(os.path.lexists, path.absolute().parents))
        tempfile.TemporaryFile(dir=nearest).close()


def remove(path: Path) -> None:
    with writing(path):
        path.unlink(missing_ok=True)


def read_parquet(path: Path, **options: Any) -> pd.DataFrame:
    try:
        path.stat()
        # Arrow reads a meaning into some paths. And given a Python file, its threads may still
        # hold that as the interpreter exits, which aborts the process.
        with pa.OSFile(os.fsencode(path)) as file:
            table = pq.read_table(file, **options).to_pandas()
    except (OSError, pa.ArrowInvalid) as error:
        cause = getattr(error, "strerror", None) or "it is damaged"
        raise InputError(
            f"{path}: this file cannot be read ({cause}). Restore it, or repeat the run."
        ) from None
    return table if len(table.columns) else pd.DataFrame()


def safe_name(text: str) -> str:
    """A part of a file name. Distinct texts get distinct names, even on a disk that ignores case.

    An ordinary lower-case name is unchanged. Any other gets a digest after a `~`, which no
    ordinary name holds.
    """
    if _ORDINARY_NAME.fullmatch(text) and not _WINDOWS_DEVICE.fullmatch(text):
        return text
    readable = "-".join(re.findall(r"[a-z0-9_]+", text.lower()))[:40] or "name"
    digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:12]
    return f"{readable}~{digest}"


def free_bytes(path: Path) -> float:
    """On the disk where `path` is or would be. Infinite if the disk does not say."""
    for place in (path.absolute(), *path.absolute().parents):
        with suppress(OSError):
            usage = shutil.disk_usage(place)
            return usage.free if usage.total else math.inf
    return math.inf


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Say in plain words what the disk refuses."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot write here ({error.strerror or error}). Close any program that has "
            "it open, such as Excel. Check the path, its permissions and the free space, or "
            "choose another --out."
        ) from None


def _encoded(text: str) -> bytes:
    # File names that are not valid Unicode can reach a table or a page.
    return text.encode("utf-8", "backslashreplace")
