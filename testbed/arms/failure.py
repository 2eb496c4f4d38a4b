"""Why an estimator failed on a real recording, in words for its user."""

import traceback
from pathlib import Path

from numpy.linalg import LinAlgError

from testbed.core.errors import InputError

NO_MEMORY = (
    "There is not enough memory for it. Close other programs, or choose fewer dates with --from "
    "and --to."
)


def cause_of(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return NO_MEMORY
    if isinstance(error, ArithmeticError | LinAlgError):  # extreme values in this file alone
        return (
            f"Its arithmetic failed on these data ({error}; {raised_at(error)}). "
            "Look at them with `testbed inspect`, or try another estimator."
        )
    return (
        f"It raised {type(error).__name__}: {error} ({raised_at(error)}). "
        "Mend it there, or try another estimator."
    )


def raised_at(error: BaseException) -> str:
    """The deepest line outside installed libraries, which is the one that its author can mend."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([each for each in frames if "site-packages" not in each.filename] or frames)[-1]
    # Without the folder, which differs between machines.
    return f"{Path(frame.filename).name}, line {frame.lineno}"
