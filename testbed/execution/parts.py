"""Where finished subjects wait until the tables are written: in the folder `parts/`."""

from contextlib import suppress
from pathlib import Path

from testbed.core.errors import InputError
from testbed.execution.provenance import differences
from testbed.execution.subject_result import Damaged, SubjectResult, Task, unpack
from testbed.files import disk


class Parts:
    def __init__(self, out: Path, made_by: dict[str, str]) -> None:
        self._folder = out / "parts"
        self._made_by = made_by

    def has(self, task: Task) -> bool:
        """Whether an earlier run did it. One that failed is tried again: it may have been luck."""
        try:
            result = self._read(task)
        except (OSError, Damaged):
            return False
        if result.failure:
            return False
        if changes := differences(result.made_by, self._made_by):
            raise InputError(
                f"{self._folder}: these subjects were run with other code ({changes}). Go back to "
                "that code to carry on, or delete this folder of parts to start afresh."
            )
        return True

    def put(self, task: Task, data: bytes) -> None:
        # Waiting for the disk would hold up the workers. What a power cut damages is redone.
        disk.write_atomically(self._path(task), data, durable=False)

    def get(self, task: Task) -> SubjectResult:
        try:
            return self._read(task)
        except (OSError, Damaged):
            raise InputError(f"{self._path(task)}: this was lost or damaged in mid-run.") from None

    def clear(self) -> None:
        with suppress(OSError):
            for path in self._folder.glob("cell*-subject*.zip"):
                path.unlink()
            self._folder.rmdir()

    def _path(self, task: Task) -> Path:
        return self._folder / f"{task}.zip"

    def _read(self, task: Task) -> SubjectResult:
        result = unpack(self._path(task).read_bytes())
        if result.task != task:
            raise Damaged(f"it holds {result.task}")
        return result
