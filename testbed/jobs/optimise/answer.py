"""What a search found, in plain words and as the rows of a table."""

from collections.abc import Mapping
from typing import Any

from testbed.core.wording import counted, listed
from testbed.files.shell import command_line
from testbed.jobs.optimise.result import Optimisation
from testbed.metrics.catalogue import METRICS
from testbed.scenario.sweep import written


def objectives(result: Optimisation) -> list[str]:
    return result.info["scenario"]["optimise"]["minimise"]


def searched_keys(result: Optimisation) -> dict[str, str]:
    """Each column of settings, by its key in the arm."""
    keys = result.info["scenario"]["optimise"]["settings"]
    arm = result.info["controller"]
    return {key: f"controllers.{arm}.{key}" for key in keys}


def value_text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else written(value)


def answer(result: Optimisation) -> list[str]:
    """Two sentences: what was searched, and the two ends of the front."""
    scenario = result.info["scenario"]
    front = [row for row in result.front.to_dict("records") if row["still_best"]]
    truth = ", which was fed the true phase as no real controller is," * fed_the_truth(result)
    best = int(result.candidates["best"].sum())
    first = (
        f"Of {counted(len(result.candidates), 'way')} to set “{result.info['controller']}”"
        f"{truth or ','} the search kept {counted(best, 'best trade-off')} between "
        f"{listed([METRICS[metric].words for metric in objectives(result)])}."
    )
    if not front:
        return [first, "None has a result on fresh people."]
    fresh = counted(scenario["optimise"]["fresh_subjects"], "fresh person", "fresh people")
    on = f"On {fresh}, whom the search did not see,"
    if len(front) == 1:
        return [first, f"{on} the best gives {_scores(result, front[0])}."]
    ends = (
        f"{_scores(result, row)} (candidate {row['candidate']})" for row in (front[0], front[-1])
    )
    return [first, f"{on} the best range from {' to '.join(ends)}."]


def cautions(result: Optimisation) -> list[str]:
    info = result.info
    failures = result.failures
    paragraphs = []
    for event in (METRICS[metric].event for metric in objectives(result)):
        if event and (result.subjects[event] == 0).any():
            paragraphs.append(
                f"Some people never {event}. They count with the days until the run ended, which "
                f"shortens the mean time. The column `{event}` of the CSV files has the share who "
                "did."
            )
    if len(failures):
        lost = len(failures[["controller", "candidate"]].drop_duplicates())
        paragraphs.append(
            f"{counted(lost, 'candidate or arm', 'candidates or arms')} failed on someone. Such a "
            "one is left out, since a mean without its failures would flatter it. The first "
            f"cause: {failures['cause'].iloc[0].rstrip('.')}. All are in failures.csv."
        )
    if info["refused"]:
        paragraphs.append(
            f"The controller refused {counted(info['refused'], 'other proposal')}. The first: "
            f"{info['first_refusal']}"
        )
    return paragraphs


def fed_the_truth(result: Optimisation) -> bool:
    """Whether an oracle fed any candidate. An open loop heeds no estimator."""
    scenario = result.info["scenario"]
    people = result.subjects
    feeds = set(people["estimator"][people["candidate"].notna()])
    types = [entry["type"] for name, entry in scenario["estimators"].items() if name in feeds]
    open_loop = scenario["controllers"][result.info["controller"]]["type"] == "schedule"
    return "oracle" in types and not open_loop


def set_options(result: Optimisation, row: Mapping[str, Any]) -> str:
    """What gives `testbed run` the settings of a row of the front."""
    settings = (f"{key}={value_text(row[key])}" for key in searched_keys(result).values())
    return command_line(word for setting in settings for word in ("--set", setting))


def _scores(result: Optimisation, row: Mapping[str, Any]) -> str:
    measures = ((METRICS[metric], row[metric]) for metric in objectives(result))
    first, *rest = (f"{m.words} of {m.amount(value)}" for m, value in measures)
    return f"{first} with {listed(rest)}"
