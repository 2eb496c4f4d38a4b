import re
from pathlib import Path

import numpy as np
import pytest

import testbed
from testbed.metrics.catalogue import METRICS, OF_ARM, OF_ESTIMATOR
from testbed.metrics.metric import LESS, MORE, YES_OR_NO

PAGE = Path(__file__).parents[2] / "docs/reference/results.md"


@pytest.mark.parametrize(("title", "metrics"), [("estimator", OF_ESTIMATOR), ("arm", OF_ARM)])
def test_the_reference_page_has_each_metric_with_its_direction(title, metrics):
    section = PAGE.read_text(encoding="utf-8").split(f"### Of an {title}\n")[1].split("\n#")[0]
    listed = {
        name: {"less": LESS, "more": MORE, "": 0}[better]
        for names, better in re.findall(r"^\| (`.*?`) \| *(\w*) *\|", section, re.M)
        for name in re.findall(r"`(\w+)`", names)
    }
    assert listed == {name: metric.better for name, metric in metrics.items()}


def test_declarations_are_consistent():
    assert len(METRICS) == len(OF_ARM) + len(OF_ESTIMATOR)
    for metric in METRICS.values():
        assert not metric.event or METRICS[metric.event].unit == YES_OR_NO
        assert not metric.swept or metric.better == LESS
    headings = [(metric.table, metric.heading) for metric in METRICS.values() if metric.table]
    assert len(set(headings)) == len(headings)


def test_a_run_has_the_declared_columns_in_their_order_and_compares_those_with_a_direction():
    settings = {"days": 16, "estimators": {"oracle": {}}}
    settings["controllers"] = {"none": {}, "feedback": {}}
    results = testbed.run("jet-lag-east", subjects=1, traces=0, settings=settings)
    columns = [name for name in results.subjects.columns[4:] if "." not in name]
    assert columns == [name for name in METRICS if not name.startswith("calibrat")]
    person = results.subjects.iloc[0]
    known = {name for name in OF_ARM if np.isfinite(person[name]) and METRICS[name].better}
    assert known <= set(results.comparisons["metric"]) <= {n for n in OF_ARM if OF_ARM[n].better}
