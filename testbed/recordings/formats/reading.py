"""The two kinds of format, and what the reader of an export is given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from testbed.core.errors import InputError
from testbed.recordings.archive import Archive, Member
from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording
from testbed.recordings.tables.source import MAX_FILE_MB, Source


class Reading:
    """One export while it is being read. `notes` are on its files. Progress is counted in bytes."""

    def __init__(self, archive: Archive, members: list[Member], options: ReadOptions) -> None:
        self.archive = archive
        self.members = members
        self.options = options
        self.label = archive.label
        self.name = archive.path.absolute().name
        self.notes: list[str] = []
        self._done = self._total = 0

    def expect(self, members: Sequence[Member]) -> None:
        """Name all that will be read, so that an excess is refused before the work begins."""
        self.archive.check(members)
        self._total += sum(member.size for member in members)

    def blocks(self, member: Member) -> Iterator[bytes]:
        """For an export that is one large file."""
        self.expect([member])
        for block in member.blocks():
            yield block
            self.advance(len(block))

    def source(self, member: Member, limit_mb: int = MAX_FILE_MB) -> Source:
        data = member.read(limit_mb)
        self.advance(len(data))
        return Source(member.name, member.label, data)

    def only(self, members: Sequence[Member], what: str) -> Member:
        if len(members) > 1:
            raise self.several(what)
        return members[0]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.label}: {message}")

    def several(self, what: str) -> InputError:
        return self.error(
            f"it holds several {what}, which may be different people's. "
            "Give each one's file or folder apart."
        )

    def advance(self, size: int) -> None:
        self._done += size
        self.options.progress(min(self._done, self._total), self._total)


@dataclass(frozen=True)
class Export:
    """A format of many files, or of one that is too large to hold."""

    maker: str
    find: Callable[[list[Member]], list[Member]]  # its own among the files of a folder or a zip
    read: Callable[[Reading, list[Member]], Recording]
    packs_zips: bool = False  # more of its files may lie in zips beside those that were found
    has_steps_in_utc: bool = False
    roles: tuple[str, ...] = ()  # those for which --column may name a column


class DeviceFile(Protocol):
    """A format of one file. Several of them in a folder are joined as plain tables are."""

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, options: ReadOptions) -> Recording: ...


def opening_text(member: Member) -> str:
    """The first lines, or nothing if the file is not text."""
    head = member.head()
    try:
        return Source(member.name, member.label, head).text
    except InputError:
        return ""


def may_be(members: list[Member], *suffixes: str) -> list[Member]:
    """Those worth opening. A file that is given alone may have any name."""
    return [m for m in members if len(members) == 1 or m.path.suffix.lower() in suffixes]
