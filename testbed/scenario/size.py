"""A rough forecast of what a study costs, before it runs."""

from typing import NamedTuple

from testbed.scenario.study import Study

# Seconds of one core for each day of one subject. Anything else costs what is usual.
_ARM_S, _USUAL_S = 0.0005, 0.0002
_COSTLY_S = {"particle": 0.0015, "mpc": 0.005, "schedule": 0.002, "feedback": 0.003}
# Settling the clock before day 1, for each subject.
_LEAD_IN_S = 0.015
# Bytes for a row of subjects.csv, a row of days.parquet, and a traced day with each estimator.
_ROW_BYTES, _DAY_BYTES, _TRACE_BYTES, _ESTIMATE_BYTES = 600, 50, 85_000, 23_000
# The report, and the statistics of one estimator in one arm of one cell.
_REPORT_BYTES, _GROUP_BYTES = 1_500_000, 7000


class Size(NamedTuple):
    """`trace_bytes` are for the traced subjects, and come on top of the rest."""

    core_s: float
    table_bytes: int
    trace_bytes: int


def rough_size(study: Study, traces: int = 1) -> Size:
    """`traces` subjects of each cell keep their minute data."""
    core_s, table_bytes, trace_bytes = 0.0, _REPORT_BYTES, 0
    for scenario in (cell.scenario for cell in study.cells):
        arms, estimators = scenario.controllers.values(), scenario.estimators.values()
        estimating_s = sum(_COSTLY_S.get(each.type, _USUAL_S) for each in estimators)
        day_s = sum(_ARM_S + estimating_s + _COSTLY_S.get(arm.type, 0) for arm in arms)
        core_s += scenario.population.size * (_LEAD_IN_S + scenario.days * day_s)
        rows_bytes = scenario.population.size * (_ROW_BYTES + scenario.days * _DAY_BYTES)
        table_bytes += len(arms) * max(len(estimators), 1) * (_GROUP_BYTES + rows_bytes)
        traced_days = min(traces, scenario.population.size) * len(arms) * scenario.days
        trace_bytes += traced_days * (_TRACE_BYTES + len(estimators) * _ESTIMATE_BYTES)
    return Size(core_s, table_bytes, trace_bytes)
