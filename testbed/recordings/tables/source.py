"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any

from testbed.core.errors import InputError
from testbed.recordings.archive import GZIP, ZIP, Member, reading_errors

MAX_FILE_MB = 256

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    ZIP: "a workbook or a zip archive. Save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    GZIP: "compressed twice. Unpack it first",
    b"SQLite format 3": "a database. Export its epochs as CSV",
}


@dataclass(frozen=True)
class Source:
    """A file's content. `name` is the file's name, and `label` is what messages call it.

    `sheet` is the one to read, should the file be a workbook. `may_be_cut_short` has a short last
    row without a line end left out, as the place where a copy broke off.
    """

    name: str
    label: str
    data: bytes
    sheet: str | None = None
    may_be_cut_short: bool = True

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(ZIP)

    @cached_property
    def text(self) -> str:
        """The content decoded, with every line end as a line feed."""
        for magic, kind in _NOT_TEXT.items():
            if self.data.startswith(magic):
                raise InputError(f"{self.label}: this is not a text table. It is {kind}.")
        # Some loggers pad the file with zero bytes, and DOS programs end it with Ctrl-Z.
        text = _decode(self.data).rstrip("\0\x1a").replace("\ufeff", "")
        if "\0" in text:
            raise InputError(f"{self.label}: this is not text, or is damaged. Export it as CSV.")
        if not text or text.isspace():
            raise InputError(f"{self.label}: the file is empty. Export it again.")
        return text.replace("\r\n", "\n").replace("\r", "\n")


def open_source(path: Path, label: str | None = None, sheet: str | None = None) -> Source:
    label = label or str(path)
    with reading_errors(label):
        if path.is_dir():
            raise InputError(f"{label}: this is a folder. Name the files in it.")
        size = path.stat().st_size
    # A pipe has no size, and must not be taken for something that unpacks from nothing.
    packed = max(size, MAX_FILE_MB * 2**20)
    file = Member(PurePosixPath(path.name), label, size, packed, partial(path.open, "rb"))
    return source_of(file, sheet)


def source_of(file: Member, sheet: str | None) -> Source:
    """Unpacked, if it is a .gz."""
    data = file.read(MAX_FILE_MB)
    if data.startswith(GZIP):
        opener = partial(gzip.open, BytesIO(data))
        data = Member(file.path, file.label, len(data), len(data), opener).read(MAX_FILE_MB)
    return Source(file.name, file.label, data, sheet)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # A table is mostly ASCII, so in UTF-16 without a mark every other byte is zero.
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.4 * len(head):
            return data.decode(encoding, errors="replace")
    # Only the bytes that are not UTF-8 are taken as Windows-1252, or one stray byte would garble
    # every accented name. Digits are the same in all code pages.
    return data.decode("utf-8", errors="testbed-windows-1252")


def _as_windows_1252(stray: Any) -> tuple[str, int]:
    return stray.object[stray.start : stray.end].decode("cp1252", errors="replace"), stray.end


codecs.register_error("testbed-windows-1252", _as_windows_1252)
