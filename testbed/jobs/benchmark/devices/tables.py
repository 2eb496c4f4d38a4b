"""The tables that compare devices, for the page and as Markdown."""

from collections.abc import Callable, Iterable
from functools import partial

from testbed.core.wording import percent
from testbed.jobs.benchmark import protocol
from testbed.jobs.benchmark.devices.answer import about_inapplicable
from testbed.jobs.benchmark.devices.ranking import HEART_RATE_CHANGE, ByDevice
from testbed.jobs.benchmark.devices.wears import ALL_SENSORS, Wear
from testbed.jobs.benchmark.protocol import POOLED
from testbed.report.page import Entry, Table, bracketed, mean_entry
from testbed.report.style import estimator_pens
from testbed.results.cell_summary import CHARGE
from testbed.results.summary import Statistic, interval_text

_NOT_APPLICABLE = Entry("n/a")
_POOL = "over all scenarios and clocks, without calibration"


def share_entry(statistic: Statistic) -> Entry:
    def show(share: float) -> str:
        return percent(share).removesuffix("%")

    return bracketed(show(statistic.mean), interval_text(statistic.ci_low, statistic.ci_high, show))


def apart_table(
    ranking: list[str], names: list[str], clocks: list[str], error: Callable[..., Entry]
) -> Table:
    """Each scenario with each clock. `error` takes a name, a `scenario` and a `clock`."""
    rows = [(name, clock, partial(error, name, clock=clock)) for name in names for clock in clocks]
    note = (
        "Error in hours without calibration, for each scenario with each clock apart. “All” pools "
        "the scenarios."
    )
    return _by_scenario(ranking, "Clock", rows, note)


def device_tables(devices: ByDevice, ranking: list[str]) -> list[Table]:
    note = f"Error in hours on each device, {_POOL}, with its 95% interval. It {CHARGE}."
    note = " ".join([note, *about_inapplicable(devices, ranking)])
    tables = [
        _by_wear(devices, ranking, ranking, partial(_error, devices), note),
        _heart_rate_table(devices, ranking),
        _coverage_table(devices, ranking),
    ]
    return [table for table in tables if table.rows]


def each_device(devices: ByDevice, ranking: list[str]) -> dict[str, list[Table]]:
    """Nothing pooled, by title. All-sensors stands under “By clock”."""
    sections = {}
    for wear in devices.wears:
        names = [name for name in ranking if (name, wear) not in devices.reasons]
        if names and wear != ALL_SENSORS:
            table = apart_table(ranking, names, devices.clocks, partial(_error, devices, wear=wear))
            sections[f"By scenario and clock, on {wear.label()}"] = [table]
    return sections


def _error(devices: ByDevice, name: str, wear: Wear, **where: str) -> Entry:
    entry = mean_entry(devices.statistic(name, wear, **where), 2)
    missed = 1 - devices.statistic(name, wear, "estimated_share", **where).mean
    if missed >= 0.01:
        remark = f"{entry.remark} {percent(missed)} of days charged"
        return entry._replace(remark=remark.strip())
    return entry


def _heart_rate_table(devices: ByDevice, ranking: list[str]) -> Table:
    def change(name: str, wear: Wear, scenario: str) -> Entry:
        found = devices.statistic(name, wear, HEART_RATE_CHANGE, scenario)
        return mean_entry(found, 2, signed=True)

    rows = [
        (name, wear.device, partial(change, name, wear))
        for name in ranking
        for wear in devices.changed_by_heart_rate(name)
    ]
    note = (
        "The change of that error from adding heart rate, in the same people, over all clocks. "
        "Below zero, it helps. “All” pools the scenarios, and all-sensors is compared with "
        "actigraph. The other estimators ignore heart rate, or cannot run without it."
    )
    return _by_scenario(ranking, "Heart rate added on", rows, note)


def _coverage_table(devices: ByDevice, ranking: list[str]) -> Table:
    of = partial(devices.statistic, metric="coverage_90")
    names = [name for name in ranking if any(of(name, wear).n for wear in devices.wears)]
    note = (
        f"Per cent of estimates with the true DLMO inside their 90% interval, {_POOL}. The other "
        "estimators give no interval."
    )
    return _by_wear(devices, ranking, names, lambda *whose: share_entry(of(*whose)), note)


def _by_wear(
    devices: ByDevice,
    ranking: list[str],
    names: list[str],
    entry: Callable[[str, Wear], Entry],
    note: str,
) -> Table:
    def shown(name: str, wear: Wear) -> Entry:
        return _NOT_APPLICABLE if (name, wear) in devices.reasons else entry(name, wear)

    rows = [[_named(ranking, name), *(shown(name, w) for w in devices.wears)] for name in names]
    return Table(["Estimator", *(wear.label() for wear in devices.wears)], rows, note=note)


def _by_scenario(
    ranking: list[str], label: str, rows: Iterable[tuple[str, str, Callable[..., Entry]]], note: str
) -> Table:
    scenarios = protocol.SCENARIOS
    entries = [
        [_named(ranking, name), Entry(text), *(entry(scenario=key) for key in (POOLED, *scenarios))]
        for name, text, entry in rows
    ]
    return Table(["Estimator", label, "All", *scenarios], entries, labels=2, note=note)


def _named(ranking: list[str], name: str) -> Entry:
    return Entry(name, colour=estimator_pens(ranking)[name].colour)
