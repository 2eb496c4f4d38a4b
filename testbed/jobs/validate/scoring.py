"""Every entrant on every measurement. A bad file or estimator spoils no other."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from math import isnan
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
from testbed.recordings.chosen_dates import within_dates
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import SeveralPeople
from testbed.recordings.read import read_unmasked
from testbed.recordings.recording import Recording
from testbed.recordings.tables.headers import listed

_TIME, _NUMBER = "datetime64[ns]", "float64"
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


@dataclass
class Scores:
    """`notes` is keyed by file. `failures` are faults in the input. `digests` are the files'."""

    errors: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    failures: list[str] = field(default_factory=list)
    digests: set[str] = field(default_factory=set)


def score(
    measurements: list[Measurement], entrants: Entrants, options: ReadOptions, progress: Progress
) -> Scores:
    scores, by_file = Scores(), defaultdict[Path, list[int]](list)
    for row, each in enumerate(measurements):
        scores.notes[each.file] += each.notes
        if each.dlmo is not None:
            by_file[each.path].append(row)
        elif each.unreadable:
            scores.failures.append(each.reason)
    answers: dict[int, dict[str, Answer]] = {}
    total = sum(map(len, by_file.values()))
    progress(0, total)
    for rows in by_file.values():
        read = _reader(measurements[rows[0]], options, scores)
        # Earliest first, so that even code with a shared memory has seen nothing later.
        for _, row in sorted((measurements[row].dlmo, row) for row in rows):
            each = measurements[row]
            recording = read(each.person if each.is_named else None)
            answers[row] = _answers(recording, each, entrants, options.mask_still, scores)
            answers[row] |= _rules_of_thumb(each, entrants.baselines)
            progress(len(answers), total)
    names = dict.fromkeys([*entrants.chosen, *entrants.baselines.values()])
    lines = [
        _line(each, name, answers[row][name] if row in answers else Answer(reason=each.reason))
        for row, each in enumerate(measurements)
        for name in names
    ]
    scores.errors = pd.DataFrame(lines, columns=list(_TYPES)).astype(_TYPES)
    return scores


def _reader(
    first: Measurement, options: ReadOptions, scores: Scores
) -> Callable[[str | None], Recording | str]:
    """From a row's person to the recording, or to why there is none. The file is read once."""
    try:
        alone = read_unmasked(first.path, first.file, options)
    except SeveralPeople as error:
        several = error
    except InputError as error:
        scores.failures.append(cause := str(error))
        return lambda person: cause
    else:
        scores.digests.add(alone.digest())
        return lambda person: alone

    @cache
    def read(person: str | None) -> Recording | str:
        try:
            if person is None or person not in several.people:
                raise InputError(
                    f"{first.file}: it holds several people, and the table names "
                    f"{f'{person!r}, who is not among them' if person else 'none'}. In the column "
                    f"'person', write one of {listed(several.people)}."
                )
            recording = within_dates(several.read(person), options, first.file)
        except InputError as error:
            scores.failures.append(str(error))
            return str(error)
        scores.digests.add(recording.digest())
        return recording

    return read


def _answers(
    recording: Recording | str,
    each: Measurement,
    entrants: Entrants,
    mask_still: bool,
    scores: Scores,
) -> dict[str, Answer]:
    if isinstance(recording, str):
        return dict.fromkeys(entrants.factories, Answer(reason=recording))
    whose = f"{each.person}: " if recording.person == each.person else ""
    try:
        evidence = evidence_before(recording, each.dlmo, mask_still)
    except InputError as error:
        scores.failures.append(f"{each.file}: {whose}{error}")
        return dict.fromkeys(entrants.factories, Answer(reason=str(error)))
    scores.notes[each.file] += [whose + note for note in evidence.notes]
    answers = {}
    for name, factory in entrants.factories.items():
        try:
            answers[name] = blinded_answer(factory, factory.tuned, evidence)
        except Exception as error:  # a fault in one estimator must not cost the others' results
            answers[name] = Answer(reason=cause_of(error))
        scores.notes[each.file] += [f"{whose}{name} {remark}" for remark in answers[name].remarks]
    return answers


def _rules_of_thumb(each: Measurement, baselines: dict[str, str]) -> dict[str, Answer]:
    """The baselines that need no recording."""
    (dlmo_h,) = time_of_day_h(pd.Series([each.dlmo]))
    answers = {baselines[FIXED]: Answer(wrap_h(USUAL_DLMO_H - dlmo_h))}
    if BEDTIME in baselines:
        error_h = wrap_h(each.bedtime_h - DLMO_TO_BEDTIME_H - dlmo_h)
        reason = "The table gives no bedtime." if isnan(error_h) else ""
        answers[baselines[BEDTIME]] = Answer(error_h, reason=reason)
    return answers


def _line(each: Measurement, name: str, answer: Answer) -> tuple[object, ...]:
    estimated = None
    if np.isfinite(answer.error_h):
        estimated = (each.dlmo + pd.Timedelta(hours=answer.error_h)).round("s")
    numbers = (answer.error_h, answer.sd_h, each.person, answer.carried_h, answer.reason)
    return (each.file, name, each.dlmo, estimated, *numbers)
