"""The error that bad input raises."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Something the user can mend. The message names the file, the place, the cause and the mend.

    The command line prints it without a traceback and exits with code 2.
    """


class FailedSubjects(RuntimeWarning):
    """A run has left out subjects who raised or diverged."""


class DoubtfulScenario(UserWarning):
    """A scenario is valid and will run, but holds what is most likely a slip."""


def read_flag(flag: str, read: Callable[[Any], Any], value: Any) -> Any:
    """`read(value)`, with the flag named in its error."""
    try:
        return read(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def quotes_hint(value: object) -> str:
    """A sentence to add, if the value is a number that quotes have made text."""
    is_number = isinstance(value, str) and re.fullmatch(
        r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value.strip()[:60]
    )
    return " Remove the quotes: they make it text." if is_number else ""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or else all of them."""
    known = list(choices)
    close = get_close_matches(word.lower(), known, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


class Misfit(ValueError):
    """A setting does not fit. `loc` leads from the value being checked to the part at fault."""

    def __init__(self, message: str, *loc: str | int) -> None:
        super().__init__(message)
        self.loc = loc
