"""The tables in a folder or a zip, and whose they are. In doubt, files are two people's."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from testbed.core.errors import InputError
from testbed.recordings.archive import ZIPS, Archive, Member
from testbed.recordings.options import NothingInDates, ReadOptions
from testbed.recordings.people import SeveralPeople, one_person
from testbed.recordings.recording import Recording
from testbed.recordings.several.join import held, join
from testbed.recordings.tables.headers import NoSuchColumn, OtherTable, listed
from testbed.recordings.tables.source import Source, source_of

MAX_TABLES = 2000
Part = Callable[[ReadOptions], Recording]

_TABLE = r"(?i)(?!readme|licen[cs]e|~\$).*\.(csv|tsv|txt|dat|xlsx|awd|agd)(\.gz)?"
_OFFICE = ("[Content_Types].xml", "mimetype")
_DATE = r"(?<!\d)(19|20)\d\d[-_./]?[01]\d[-_./]?[0-3]\d(?!\d)|(?<!\d)\d\d[-_.]\d\d[-_.](19|20)\d\d"
# Words that say what a file holds, or when, and not whose it is.
_NOT_AN_OWNER = (
    r"steps?|step(count)?s?|act(ivity)?|counts?|lux|light|melanopic|edi|heart|rate|heartrate|hr|rr"
    r"|pulse|bpm|sleep(log)?|log|diary|data|export|merged|minutes?|\d+(s|sec|min|h|hz)|day\d+|week\d+"
)
_MEASURED = ("activity", "lux", "heart_rate", "rr_interval", "melanopic_edi")


def holds_files(path: Path, label: str) -> bool:
    """Whether it is a folder, or a zip that is no workbook."""
    try:
        if not path.is_file():
            return path.is_dir()
        with path.open("rb") as file:
            if file.read(4) not in ZIPS or path.suffix.lower() == ".xlsx":
                return False
    except OSError:  # reading it will say what is wrong
        return False
    with Archive(path, label) as archive:
        paths = [str(member.path) for member in archive.members]
    return not any(each in _OFFICE or each.startswith("xl/workbook") for each in paths)


def read_files(
    path: Path, label: str, options: ReadOptions, read: Callable[[Source, ReadOptions], Recording]
) -> Recording:
    with Archive(path, label) as archive:
        paths = [member.path for member in _tables(archive)]
    name = path.resolve().name if path.name in ("", "..") else path.name

    def part(member: Member, options: ReadOptions) -> Recording:
        return read(source_of(member, options.sheet), options)

    def read_some(wanted: Sequence[PurePosixPath], options: ReadOptions) -> Gathered:
        with Archive(path, label) as archive:
            members = [member for member in _tables(archive) if member.path in set(wanted)]
            parts: dict[str, Part] = {str(each.path): partial(part, each) for each in members}
            return Gathered(parts, label, options)

    owners = _owners(paths, by_number=True)
    if len(owners) == 1:
        gathered = read_some(paths, options)
        owners = _owners([PurePosixPath(key) for key in gathered.fields], by_number=False)
        if gathered.people or not _share_a_channel(owners, gathered.fields):
            return gathered.recording(name)
    anyone = replace(options, person=None)

    def read_owner(owner: str) -> Recording:
        return read_some(owners[owner], anyone).recording(name)

    try:
        return one_person(label, list(owners), options.person, read_owner)
    except SeveralPeople as several:
        several.args = (
            f"{several} They were told apart by the files' names. If the files are one person's, "
            "name them all, with --join.",
        )
        raise


class Gathered:
    """Several files, each read once. A file that has nothing to give is passed over."""

    def __init__(self, parts: Mapping[str, Part], label: str, options: ReadOptions) -> None:
        self._label, self._options = label, options
        self._found: dict[str, Recording | SeveralPeople] = {}
        self._passed: dict[str, InputError] = {}
        lacking: dict[str, list[NoSuchColumn]] = {}
        for done, (key, part) in enumerate(parts.items()):
            if len(parts) > 1:
                options.progress(done, len(parts))
            try:
                self._found[key] = _read(part, replace(options, person=None), lacking)
            except SeveralPeople as several:
                self._found[key] = several
            except (OtherTable, NothingInDates) as error:
                self._passed[key] = error
        if len(parts) > 1:
            options.progress(len(parts), len(parts))
        for errors in lacking.values():
            if len(errors) >= len(self._found) + len(self._passed):
                raise errors[0]
        if not self._found:
            raise max(self._passed.values(), key=lambda error: isinstance(error, NothingInDates))

    @property
    def people(self) -> list[str]:
        """Those whom the files' own columns name."""
        return list(dict.fromkeys(who for each in self._found.values() for who in _whose(each)))

    @property
    def fields(self) -> dict[str, list[str]]:
        return {k: held(v) if isinstance(v, Recording) else [] for k, v in self._found.items()}

    def recording(self, name: str) -> Recording:
        people = self.people
        if len(people) > 1 and (nameless := [k for k, v in self._found.items() if not _whose(v)]):
            raise InputError(
                f"{self._label}: the files hold {len(people):,} people, and {nameless[0]} does not "
                "say whose it is. Give it a column 'person', or leave it out."
            )
        if not people:
            return self._joined(name, None)
        return one_person(self._label, people, self._options.person, partial(self._joined, name))

    def _joined(self, name: str, person: str | None) -> Recording:
        parts, passed = {}, dict(self._passed)
        for key, found in self._found.items():
            try:
                if person in _whose(found) or not _whose(found):
                    parts[key] = found if isinstance(found, Recording) else found.read(str(person))
            except NothingInDates as error:
                passed[key] = error
        if not parts:
            raise self._options.nothing_in_dates(self._label)
        recording = join(_by_short_names(parts), name, self._label, self._options.timezone)
        others = [PurePosixPath(k).name for k, why in passed.items() if isinstance(why, OtherTable)]
        note = f"Not read, since no time and channel were found in them: {listed(others, 5)}."
        return replace(recording, notes=recording.notes + (note,) * bool(others))


def _read(part: Part, options: ReadOptions, lacking: dict[str, list[NoSuchColumn]]) -> Recording:
    """A chosen column need be in only one of the files. The others then give no such channel."""
    while True:
        try:
            return part(options)
        except NoSuchColumn as error:
            lacking.setdefault(error.role, []).append(error)
            columns = {role: name for role, name in options.chosen.items() if role != error.role}
            options = replace(
                options, columns=columns | {error.role: ""} if error.role in _MEASURED else columns
            )


def _whose(found: Recording | SeveralPeople) -> Sequence[str]:
    if isinstance(found, SeveralPeople):
        return found.people
    return [found.person] if found.person else []


def _by_short_names(parts: Mapping[str, Recording]) -> Mapping[str, Recording]:
    """Folders are often named after people, and notes get passed on."""
    short = {PurePosixPath(key).name: part for key, part in parts.items()}
    longer = {"/".join(PurePosixPath(key).parts[-2:]): part for key, part in parts.items()}
    return next(each for each in (short, longer, parts) if len(each) == len(parts))


def _tables(archive: Archive) -> list[Member]:
    members = archive.with_inner_zips(archive.members)
    if len(members) != 1:
        members = [member for member in members if re.fullmatch(_TABLE, member.name)]
    if not members:
        raise InputError(
            f"{archive.label}: this {archive.kind} holds no table and no export that is read. "
            "Give a .csv, .txt or .xlsx file."
        )
    if len(members) > MAX_TABLES:
        raise InputError(
            f"{archive.label}: it holds more than the limit of {MAX_TABLES:,} tables. Give each "
            "person a folder, and name the folders."
        )
    archive.check(members)
    return members


def _owners(paths: Sequence[PurePosixPath], by_number: bool) -> dict[str, list[PurePosixPath]]:
    """The files by the words that tell them apart, as P01 does in P01_steps_2024-06-03.csv.

    With `by_number` only the first such word with a digit counts, and only if every file has one.
    """
    words = {path: _words(path) for path in paths}
    shared = set.intersection(*({word.lower() for word in each} for each in words.values()))
    own = {path: [w for w in each if w.lower() not in shared] for path, each in words.items()}
    if by_number:
        own = {path: [w for w in each if re.search(r"\d", w)][:1] for path, each in own.items()}
        if not all(own.values()):
            return {"": list(paths)}
    owners: dict[str, list[PurePosixPath]] = {}
    for path, each in own.items():
        owners.setdefault("_".join(dict.fromkeys(each)) or "others", []).append(path)
    return owners


def _words(path: PurePosixPath) -> list[str]:
    text = re.sub(_DATE, " ", re.sub(r"(?i)\.[a-z]{3,4}(\.gz)?$", "", str(path)))
    return [w for w in re.findall(r"[^\W_]+", text) if not re.fullmatch(_NOT_AN_OWNER, w.lower())]


def _share_a_channel(
    owners: Mapping[str, list[PurePosixPath]], fields: Mapping[str, list[str]]
) -> bool:
    each = [{field for path in paths for field in fields[str(path)]} for paths in owners.values()]
    return sum(map(len, each)) > len(set().union(*each))
