"""The files in a folder, a zip or a .gz, read as streams and within limits.

Nothing is unpacked under its own name, so no name in an archive can lead anywhere. Messages leave
out the folders inside an archive, and addresses in names, because vendors put the owner there.
"""

import gzip
import io
import os
import re
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from testbed.core.errors import InputError
from testbed.recordings.tables.cells import shorten

MAX_FILES = 200_000
MAX_UNPACKED_GB = 20
# Real exports pack up to about 50 to 1, and a run of one byte packs 1,000 to 1.
MAX_RATIO = 500
MAX_DEPTH = 3
ZIP = b"PK\x03\x04"
ZIPS = (ZIP, b"PK\x05\x06")  # the second begins an empty one
GZIP = b"\x1f\x8b"
_SMALL = 2**24  # bytes; so little does no harm however well it packs
_BLOCK = 2**20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, struct.error)
_UNPACK = "Unpack it yourself, and give the folder or file."


@dataclass(frozen=True)
class Member:
    """One file. `path` leads to it within the archive, and `label` is what messages call it.

    `size` and `packed` are in bytes. A .gz declares no size that can be trusted, and has `packed`.
    """

    path: PurePosixPath
    label: str
    size: int
    packed: int
    opener: Callable[[], Any]
    on_disk: Path | None = None

    @property
    def name(self) -> str:
        return self.path.name

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with reading_errors(self.label), self.opener() as file:
            yield file

    def head(self, count: int = 4096) -> bytes:
        with self.open() as file:
            return file.read(count)

    def blocks(self) -> Iterator[bytes]:
        _check_size(self.label, self.size, self.packed)
        done = 0
        with self.open() as file:
            while block := file.read(_BLOCK):
                done += len(block)
                _check_size(self.label, done, self.packed)
                yield block

    def read(self, limit_mb: int) -> bytes:
        data = bytearray()
        for block in self.blocks():
            data += block
            if max(self.size, len(data)) > limit_mb * 2**20:
                raise InputError(
                    f"{self.label}: the file is larger than the limit of {limit_mb} MB. "
                    "Split it, or export longer epochs or a shorter time."
                )
        return bytes(data)


class Archive(ExitStack):
    """Use it in `with`. `members` are in order of path, without hidden files and macOS's copies.

    `kind` is "folder", "zip", "gz" or "file"; the last two have one member.
    """

    def __init__(self, path: Path, label: str | None = None) -> None:
        super().__init__()
        self.path = path
        self.label = label or str(path)
        self._files = self._copied = 0

    def __enter__(self) -> "Archive":
        try:
            with reading_errors(self.label):
                self.kind, self.members = self._list()
        except BaseException:
            self.close()
            raise
        return self

    def check(self, members: Sequence[Member]) -> None:
        """Refuse at once what would pass the limits if all these were read."""
        _check_size(self.label, sum(m.size for m in members), sum(m.packed for m in members))

    def with_inner_zips(self, members: list[Member], depth: int = 1) -> list[Member]:
        """`members`, with the content of each .zip among them in its place."""
        found = []
        for member in members:
            if member.path.suffix.lower() != ".zip" or member.head(4) != ZIP:
                found.append(member)
                continue
            if depth >= MAX_DEPTH:
                raise InputError(
                    f"{self.label}: archives lie in one another past the limit of {MAX_DEPTH} "
                    f"levels. {_UNPACK}"
                )
            found += self.with_inner_zips(self.inside(member), depth + 1)
        return found

    def inside(self, member: Member) -> list[Member]:
        """The files in a member that is a zip."""
        with reading_errors(member.label):
            return self._zipped(self._seekable(member), member.path)

    def _seekable(self, member: Member) -> IO[bytes]:
        # A folder may hold a small zip for each day, and so more than can be open at once.
        small = member.size <= _BLOCK and self._copied < 100 * _BLOCK
        if member.on_disk and not small:
            return self.enter_context(member.on_disk.open("rb"))
        self._copied += member.size
        _check_size(self.label, self._copied, self._copied)
        copy = io.BytesIO() if small else self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        copy.writelines(member.blocks())
        return copy

    def _list(self) -> tuple[str, list[Member]]:
        if self.path.is_dir():
            return "folder", self._walk()
        whole = _on_disk(self.path, PurePosixPath(self.path.name), self.label)
        head = whole.head(4)
        if head in ZIPS:
            return "zip", self._zipped(self.enter_context(self.path.open("rb")), PurePosixPath())
        if head.startswith(GZIP):
            name = PurePosixPath(re.sub(r"(?i)\.gz$", "", whole.name))
            opener = partial(gzip.open, self.path)
            return "gz", [Member(name, self.label, whole.size, whole.size, opener)]
        return "file", [whole]

    def _walk(self) -> list[Member]:
        found = []
        for folder, folders, names in os.walk(self.path):
            folders[:] = filter(_shown, folders)
            self._count(len(names) + 1)
            for file in (Path(folder, name) for name in filter(_shown, names)):
                if file.is_file():  # a pipe could wait for ever
                    path = PurePosixPath(file.relative_to(self.path).as_posix())
                    found.append(_on_disk(file, path, self._label(path)))
        return sorted(found, key=lambda member: member.path)

    def _zipped(self, file: IO[bytes], within: PurePosixPath) -> list[Member]:
        if _declared_files(file) > MAX_FILES:  # before the time and memory to list them are spent
            self._count(MAX_FILES + 1)
        archive = self.enter_context(zipfile.ZipFile(file))
        self._count(len(archive.infolist()))
        found = []
        for info in archive.infolist():
            name = info.filename.replace("\\", "/")
            path = PurePosixPath(name.lstrip("/"))
            if path.name and not name.endswith("/") and all(map(_shown, path.parts)):
                label = self._label(path)
                opener = partial(_open_zipped, archive, info, label)
                packed = min(info.compress_size, info.file_size)
                found.append(Member(within / path, label, info.file_size, packed, opener))
        return sorted(found, key=lambda member: member.path)

    def _label(self, path: PurePosixPath) -> str:
        return f"{self.label}, {shorten(re.sub(r'^.*@[^_]*', '…', path.name), 80)}"

    def _count(self, files: int) -> None:
        self._files += files
        if self._files > MAX_FILES:
            raise InputError(
                f"{self.label}: it holds more than the limit of {MAX_FILES:,} files. "
                "Give only the folder with the device's data."
            )


def _shown(name: str) -> bool:
    return not name.startswith(".") and name != "__MACOSX"


def _on_disk(file: Path, path: PurePosixPath, label: str) -> Member:
    size = file.stat().st_size
    return Member(path, label, size, size, partial(file.open, "rb"), file)


def _declared_files(file: IO[bytes]) -> int:
    """The count in the Zip64 end record. A zip without one declares 65,535 at most."""
    file.seek(max(file.seek(0, os.SEEK_END) - 98, 0))
    end = file.read()
    return int.from_bytes(end[32:40], "little") if end.startswith(b"PK\x06\x06") else 0


def _open_zipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo, label: str) -> IO[bytes]:
    if info.flag_bits & 1:
        raise InputError(f"{label}: the archive has a password. {_UNPACK}")
    # With the other methods, zipfile unpacks a whole block at once, however large it turns out.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{label}: the archive is packed in a way that is not read. {_UNPACK}")
    return archive.open(info)


def _check_size(label: str, size: int, packed: int) -> None:
    if size > MAX_UNPACKED_GB * 2**30:
        raise InputError(
            f"{label}: the data are larger than the limit of {MAX_UNPACKED_GB} GB. "
            "Export a shorter time, or only steps, heart rate and sleep."
        )
    if size > max(_SMALL, MAX_RATIO * packed):
        raise InputError(
            f"{label}: it unpacks to more than the limit of {MAX_RATIO} times its size, which no "
            "real export does. Export it again."
        )


@contextmanager
def reading_errors(label: str) -> Iterator[None]:
    """Turns what the system and the unpackers raise into messages."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, NotImplementedError, OverflowError, ValueError):
        raise InputError(
            f"{label}: the archive is damaged or cut short. Download or copy it again."
        ) from None
    except FileNotFoundError:
        raise InputError(f"{label}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{label}: the file cannot be read ({error.strerror}).") from None
