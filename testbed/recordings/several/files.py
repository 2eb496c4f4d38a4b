"""The tables in a folder or a zip, and whose they are. In doubt, files are two people's."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath

from testbed.core.errors import InputError
from testbed.core.progress import silent
from testbed.core.samples import CHANNELS
from testbed.recordings.archive import Archive, Member, reading_errors
from testbed.recordings.formats.find import read_file
from testbed.recordings.options import NothingInDates, ReadOptions
from testbed.recordings.people import Readers, SeveralPeople, one_person
from testbed.recordings.recording import Recording
from testbed.recordings.several.join import held, join
from testbed.recordings.tables.headers import NoSuchColumn, OtherTable, listed
from testbed.recordings.tables.source import source_of

MAX_TABLES = 2000
Part = Callable[[ReadOptions], Recording]

_TABLE = r"(?i)(?!readme|licen[cs]e|~\$).*\.(csv|tsv|txt|dat|xlsx|awd|agd)(\.gz)?"
_OFFICE = r"\[Content_Types\]\.xml|mimetype|xl/workbook.*"
_DATE = r"(?<!\d)(19|20)\d\d[-_./]?[01]\d[-_./]?[0-3]\d(?!\d)|(?<!\d)\d\d[-_.]\d\d[-_.](19|20)\d\d"
# Words that say what a file holds, or when, and not whose it is.
_NOT_AN_OWNER = (
    r"steps?|step(count)?s?|act(ivity)?|counts?|lux|light|melanopic|edi|heart|rate|heartrate|hr|rr"
    r"|pulse|bpm|sleep(log)?|log|diary|data|export|merged|minutes?|\d+(s|sec|min|h|hz)|day\d+|week\d+"
    r"|" + "|".join(CHANNELS).replace("_", "|")
)
_MEASURED = (*CHANNELS, "rr_interval", "melanopic_edi")


def holds_files(path: Path, label: str) -> bool:
    """Whether it is a folder, or a zip that is no workbook."""
    with reading_errors(label):
        if not path.is_file() or path.suffix.lower() == ".xlsx":
            return path.is_dir()
    with Archive(path, label) as archive:
        is_office = any(re.fullmatch(_OFFICE, str(member.path)) for member in archive.members)
        return archive.kind == "zip" and not is_office


def read_files(path: Path, label: str, options: ReadOptions) -> Recording:
    with Archive(path, label) as archive:
        paths = list(_tables(archive))
    name = path.resolve().name if path.name in ("", "..") else path.name

    def gather(wanted: list[str], options: ReadOptions) -> Gathered:
        with Archive(path, label) as archive:
            members = _tables(archive)
            return Gathered({key: partial(_part, members[key]) for key in wanted}, label, options)

    owners = _owners(paths, by_number=True)
    if len(owners) == 1:
        gathered = gather(paths, options)
        owners = _owners(gathered.found, by_number=False)
        if gathered.people or not gathered.share_a_channel(owners.values()):
            return gathered.recording(name)
    return one_person(
        label,
        list(owners),
        options.person,
        lambda owner: gather(owners[owner], replace(options, person=None)).recording(name),
        " They were told apart by the files' names. If the files are one person's, name them all, "
        "with --join.",
    )


def _part(member: Member, options: ReadOptions) -> Recording:
    return read_file(source_of(member, options.sheet), options)


class Gathered:
    """Several files, each read once. A file that has nothing to give is passed over.

    `people` are those whom the files' own columns name.
    """

    def __init__(self, parts: Mapping[str, Part], label: str, options: ReadOptions) -> None:
        self._label = label
        self._options = options
        self.found: dict[str, Readers] = {}
        self._other_tables = []
        passed = []
        lacking: dict[str, list[NoSuchColumn]] = defaultdict(list)
        progress = options.progress if len(parts) > 1 else silent
        progress(0, len(parts))
        for done, (key, part) in enumerate(parts.items(), start=1):
            try:
                self.found[key] = _read(part, replace(options, person=None), lacking)
            except (OtherTable, NothingInDates) as error:
                passed.append(error)
                if isinstance(error, OtherTable):
                    self._other_tables.append(PurePosixPath(key).name)
            progress(done, len(parts))
        for errors in lacking.values():
            if len(errors) >= len(parts):
                raise errors[0]
        if not self.found:
            raise max(passed, key=lambda error: isinstance(error, NothingInDates))
        self.people = list(dict.fromkeys(filter(None, chain(*self.found.values()))))

    def share_a_channel(self, groups: Iterable[list[str]]) -> bool:
        """Whether two of these groups of files do. For files that name nobody."""
        fields = [
            field
            for keys in groups
            for field in {field for key in keys for field in held(self.found[key][None]())}
        ]
        return len(fields) > len(set(fields))

    def recording(self, name: str) -> Recording:
        if not self.people:
            return self._joined(name, None)
        for key, readers in self.found.items():
            if None in readers and len(self.people) > 1:
                raise InputError(
                    f"{self._label}: the files hold {len(self.people):,} people, and {key} does "
                    "not say whose it is. Give it a column 'person', or leave it out."
                )
        read = partial(self._joined, name)
        return one_person(self._label, self.people, self._options.person, read)

    def _joined(self, name: str, person: str | None) -> Recording:
        parts = {}
        for key, readers in self.found.items():
            if read := readers.get(person) or readers.get(None):
                with suppress(NothingInDates):
                    parts[key] = read()
        if not parts:
            raise self._options.nothing_in_dates(self._label)
        recording = join(_by_short_names(parts), name, self._label, self._options.timezone)
        if others := listed(self._other_tables, 5):
            return recording.noted(
                f"Not read, since no time and channel were found in them: {others}."
            )
        return recording


def _read(part: Part, options: ReadOptions, lacking: dict[str, list[NoSuchColumn]]) -> Readers:
    """A chosen column need be in only one of the files. The others then give no such channel."""
    while True:
        try:
            recording = part(options)
        except SeveralPeople as several:
            return several.readers
        except NoSuchColumn as error:
            lacking[error.role].append(error)
            columns = {role: name for role, name in options.chosen.items() if role != error.role}
            if error.role in _MEASURED:
                columns[error.role] = ""
            options = replace(options, columns=columns)
        else:
            return {recording.person or None: lambda: recording}  # noqa: B023 (the loop ends here)


def _by_short_names(parts: Mapping[str, Recording]) -> Mapping[str, Recording]:
    """Folders are often named after people, and notes get passed on."""
    short = {PurePosixPath(key).name: part for key, part in parts.items()}
    longer = {"/".join(PurePosixPath(key).parts[-2:]): part for key, part in parts.items()}
    return next(each for each in (short, longer, parts) if len(each) == len(parts))


def _tables(archive: Archive) -> dict[str, Member]:
    """By their paths."""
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
    return {str(member.path): member for member in members}


def _owners(paths: Iterable[str], by_number: bool) -> dict[str, list[str]]:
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
    owners = defaultdict(list)
    for path, each in own.items():
        owners["_".join(dict.fromkeys(each)) or "others"].append(path)
    return owners


def _words(path: str) -> list[str]:
    text = re.sub(_DATE, " ", re.sub(r"(?i)\.[a-z]{3,4}(\.gz)?$", "", path))
    return [w for w in re.findall(r"[^\W_]+", text) if not re.fullmatch(_NOT_AN_OWNER, w.lower())]
