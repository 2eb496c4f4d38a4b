"""A command's result folder is declared once. Refusing, writing, loading and drawing follow."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from operator import attrgetter
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

import pandas as pd

from testbed.core.errors import InputError
from testbed.files import disk, folder

Result = TypeVar("Result")
Out = str | PathLike[str] | None
# By its name in the folder. A table is written as CSV.
Files = Mapping[str, pd.DataFrame | str | bytes]


@dataclass(frozen=True)
class Store(Generic[Result]):
    """The folder that `testbed COMMAND` writes for its result.

    If `testbed.load` is to read the folder, `loads_as` is the result's dataclass. Each of its
    fields that is a table is then kept as NAME.csv, for people, and as tables/NAME.parquet. That
    is what is read, since CSV rounds numbers and has no types.
    """

    command: str
    loads_as: Any = None
    # Tables that are too long for CSV. They are kept only as NAME.parquet.
    large: tuple[str, ...] = ()
    # Tables that an earlier release did not write. A folder has one if its `info` has that key.
    added: tuple[str, ...] = ()
    # Fields of plain data, which are kept in run.json beside `info`.
    noted: tuple[str, ...] = ()
    # What run.json says of the result.
    info: Callable[[Result], dict[str, Any]] = attrgetter("info")
    # Results that are not read back.
    files: Callable[[Result], Files] = lambda result: {}
    # Pages and pictures, each with the `module:function` that makes it from the result. They are
    # named and not imported, because matplotlib is slow to import.
    drawn: Mapping[str, str] = field(default_factory=dict)

    @contextmanager
    def open(
        self, out: Out, identity: dict[str, Any], **formerly: Any
    ) -> Iterator[Callable[[Result], None]]:
        """Take the folder for the work, or refuse it, and give the function that saves the result.

        Enter this before any slow work. `identity` is all that must be the same for earlier
        results to be replaced, and `formerly` any part of it that they may have written
        otherwise, as under an earlier release. If nothing is saved, the folder is left free for a
        mended command. Without `out`, saving does nothing.
        """
        if out is None:
            yield lambda result: None
            return
        place = folder.Folder(Path(out), {"command": self.command, **identity}, formerly)

        def save(result: Result) -> None:
            place.claim()  # Only now do earlier results stop being whole.
            self._write(place.path, result)
            noted = {name: getattr(result, name) for name in self.noted}
            place.finish(self.info(result) | noted)
            self.draw(place.path, result)  # last, so that a page that fails loses no result

        with place.held():
            yield save

    def check(self, out: Out, identity: dict[str, Any]) -> None:
        """Refuse as `open` would. This is for slow work that is needed to know the identity."""
        with self.open(out, identity):
            pass

    def earlier(self, out: Out) -> dict[str, Any]:
        """The `run.json` that this command left in `out`. If none, its `identity` is empty."""
        match record := {} if out is None else folder.read_record(Path(out)):
            case {"format": folder.FORMAT, "identity": {"command": self.command}}:
                return record
        return {"identity": {}}

    def _write(self, out: Path, result: Result) -> None:
        for name in self.tables():
            table = getattr(result, name)
            disk.write_parquet(self._parquet(out, name), table)
            if len(table) and name not in self.large:
                disk.write_csv(out / f"{name}.csv", table)
            else:
                disk.remove(out / f"{name}.csv")  # from an earlier try, such as its failures
        for name, content in self.files(result).items():
            if isinstance(content, pd.DataFrame):
                disk.write_csv(out / name, content)
            else:
                disk.write_atomically(out / name, content)

    def draw(self, out: Path, result: Result) -> None:
        for name, function in self.drawn.items():
            disk.write_atomically(out / name, resolve_name(function)(result))

    def load(self, out: Path) -> Result:
        record = folder.read_record(out)
        if not record.get("finished"):
            raise InputError(
                f"{out}: `testbed {self.command}` has not finished here. If it has stopped, the "
                "same command carries on."
            )
        info = {key: record[key] for key in record if key not in folder.HEAD}
        noted = {name: info.pop(name) for name in self.noted}
        tables = {
            name: disk.read_parquet(self._parquet(out, name))
            for name in self.tables()
            if name in info or name not in self.added
        }
        return self.result(out, info, **tables, **noted)

    def result(self, out: Path, info: dict[str, Any], **held: Any) -> Result:
        """From what the folder holds."""
        return self.loads_as(info=info, **held)

    def tables(self) -> list[str]:
        declared = fields(self.loads_as) if self.loads_as else ()
        return [each.name for each in declared if each.type is pd.DataFrame]

    def _parquet(self, out: Path, name: str) -> Path:
        return (out if name in self.large else out / "tables") / f"{name}.parquet"
