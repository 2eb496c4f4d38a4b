"""Every entrant on every measurement. A bad file or estimator spoils no other."""

from collections import defaultdict
from functools import cache, lru_cache
from math import isnan
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd

from testbed.arms.failure import cause_of
from testbed.core.errors import InputError
from testbed.core.hours import time_of_day_h, wrap_h
from testbed.core.progress import Progress
from testbed.estimators.constant import USUAL_DLMO_H
from testbed.jobs.validate.blinded import Answer, blinded_answer, evidence_before
from testbed.jobs.validate.cohort import Measurement
from testbed.jobs.validate.entrants import BEDTIME, DLMO_TO_BEDTIME_H, FIXED, Entrants
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import Readers
from testbed.recordings.read import read_everyone
from testbed.recordings.recording import Recording
from testbed.recordings.tables.headers import listed

_TIME = "datetime64[ns]"
_NUMBER = "float64"
_TYPES = {
    "file": "str",
    "estimator": "str",
    "dlmo": _TIME,
    "estimated": _TIME,
    "error_h": _NUMBER,
    "sd_h": _NUMBER,
    "person": "str",
    "carried_h": _NUMBER,
    "reason": "str",
}


class Scoring:
    """It gathers `notes` by file, `failures` of the input, and the recordings' `digests`."""

    def __init__(self, entrants: Entrants, options: ReadOptions) -> None:
        self._entrants = entrants
        self._options = options
        # A file's measurements are taken together, so one file at a time is held.
        self._people_in = lru_cache(1)(self._read)
        self.notes = defaultdict[str, list[str]](list)
        self.failures: list[str] = []
        self.digests: set[str] = set()

    def errors(self, measurements: list[Measurement], progress: Progress) -> pd.DataFrame:
        """A row for each measurement and entrant."""
        by_file = defaultdict(list)
        for each in measurements:
            self.notes[each.file] += each.notes
            if each.dlmo is not None:
                by_file[each.path].append(each)
            elif each.unreadable:
                self.failures.append(each.reason)
        # Earliest first, so that even code with a shared memory has seen nothing later.
        in_turn = [each for own in by_file.values() for each in sorted(own, key=attrgetter("dlmo"))]
        answers = {}
        progress(0, len(in_turn))
        for done, each in enumerate(in_turn, start=1):
            answers[each] = self._answers(each) | _rules_of_thumb(each, self._entrants.baselines)
            progress(done, len(in_turn))
        names = dict.fromkeys([*self._entrants.chosen, *self._entrants.baselines.values()])
        lines = [
            _line(each, name, answers.get(each, {}).get(name, Answer(reason=each.reason)))
            for each in measurements
            for name in names
        ]
        return pd.DataFrame(lines, columns=list(_TYPES)).astype(_TYPES)

    def _answers(self, each: Measurement) -> dict[str, Answer]:
        """Of the entrants that read a recording."""
        factories = self._entrants.factories
        where = ""  # A reader's message names the file itself.
        try:
            recording = self._recording(each)
            self.digests.add(recording.digest())
            whose = f"{each.person}: " if recording.person == each.person else ""
            where = f"{each.file}: {whose}"
            evidence = evidence_before(recording, each.dlmo, self._options.mask_still)
        except InputError as error:
            self.failures.append(f"{where}{error}")
            return dict.fromkeys(factories, Answer(reason=str(error)))
        notes = self.notes[each.file]
        notes += [whose + note for note in evidence.notes]
        answers = {}
        for name, factory in factories.items():
            try:
                answers[name] = blinded_answer(factory, evidence)
            except Exception as error:  # a fault in one estimator must not cost the others' results
                answers[name] = Answer(reason=cause_of(error))
            notes += [f"{whose}{name} {remark}" for remark in answers[name].remarks]
        return answers

    def _read(self, path: Path, file: str) -> Readers | InputError:
        """Each person is read once, and so is a file that is refused."""
        try:
            people = read_everyone(path, file, self._options)
        except InputError as error:
            return error
        return {person: cache(read) for person, read in people.items()}

    def _recording(self, each: Measurement) -> Recording:
        people = self._people_in(each.path, each.file)
        if isinstance(people, InputError):
            raise people
        person = each.person if each.is_named else None
        if read := people.get(None) or people.get(person):
            return read()
        raise InputError(
            f"{each.file}: it holds several people, and the table names "
            f"{f'{person!r}, who is not among them' if person else 'none'}. In the column "
            f"'person', write one of {listed(list(map(str, people)))}."
        )


def _rules_of_thumb(each: Measurement, baselines: dict[str, str]) -> dict[str, Answer]:
    """The baselines that need no recording."""
    (dlmo_h,) = time_of_day_h(pd.Series([each.dlmo]))
    answers = {baselines[FIXED]: Answer(wrap_h(USUAL_DLMO_H - dlmo_h))}
    if BEDTIME in baselines:
        error_h = wrap_h(each.bedtime_h - DLMO_TO_BEDTIME_H - dlmo_h)
        reason = "The table gives no bedtime." if isnan(error_h) else ""
        answers[baselines[BEDTIME]] = Answer(error_h, reason=reason)
    return answers


def _line(each: Measurement, name: str, answer: Answer) -> dict[str, object]:
    estimated = None
    if np.isfinite(answer.error_h):
        estimated = (each.dlmo + pd.Timedelta(hours=answer.error_h)).round("s")
    return vars(each) | vars(answer) | {"estimator": name, "estimated": estimated}
