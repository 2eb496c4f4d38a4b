"""What the devices change, in plain words."""

from itertools import product

from testbed.core.wording import listed, number
from testbed.jobs.benchmark import protocol
from testbed.jobs.benchmark.devices.ranking import HEART_RATE_CHANGE, ByDevice
from testbed.jobs.benchmark.devices.wears import ALL_SENSORS, Wear
from testbed.results.summary import Statistic


def about_devices(devices: ByDevice, ranking: list[str]) -> list[str]:
    """Whether the leader still leads, whether heart rate helps, and who has no score."""
    if not devices:
        return []
    sentences = [_leader(devices, ranking), _heart_rate(devices, ranking)]
    if names := dict.fromkeys(f"“{name}”" for name, _ in devices.reasons):
        sentences.append(
            f"Some devices have no score for {listed(list(names))}. The report says why, under "
            "its table of devices."
        )
    return sentences


def about_inapplicable(devices: ByDevice, ranking: list[str]) -> list[str]:
    sentences = []
    for name in ranking:
        wears: dict[str, list[str]] = {}
        for wear in devices.wears:
            if reason := devices.reasons.get((name, wear)):
                wears.setdefault(reason, []).append(wear.label())
        sentences += [
            f"“{name}” is not applicable on {listed(labels)}: {reason}."
            for reason, labels in wears.items()
        ]
    return sentences


def in_hours(statistic: Statistic, *, signed: bool = False) -> str:
    mean, interval = number(statistic.mean, 2, signed=signed), statistic.interval(2, signed=signed)
    return f"{mean} h (95% interval {interval})" if interval else f"{mean} h"


def _leader(devices: ByDevice, ranking: list[str]) -> str:
    first, parts, leads = ranking[0], [], []
    wears = [wear for wear in devices.wears if wear != ALL_SENSORS]
    for wear in wears:
        errors = {name: devices.statistic(name, wear) for name in ranking}
        ranked = sorted((key for key in ranking if errors[key].n), key=lambda key: errors[key].mean)
        remark = ""
        if ranked[:1] == [first]:
            leads.append(wear.label())
            if ranked[1:] and not devices.statistic(ranked[1], wear, "behind_first_h").ci_low > 0:
                remark = f" (its lead over “{ranked[1]}” may be chance)"
        elif ranked:
            remark = f" (where “{ranked[0]}” had {number(errors[ranked[0]].mean, 2)} h)"
        error = f"{number(errors[first].mean, 2)} h" if errors[first].n else "not applicable"
        parts.append(f"{error} on {wear.label()}{remark}")
    text = ""
    if len(ranking) > 1:
        where = f"only on {listed([ALL_SENSORS.label(), *leads])}"
        text = f"“{first}” ranks first {'on each device' if len(leads) == len(wears) else where}. "
    return f"{text}Over all scenarios and clocks, its error was {listed(parts)}."


def _heart_rate(devices: ByDevice, ranking: list[str]) -> str:
    """In full for the best estimator that uses it. For the others, only where it does harm."""
    users = [name for name in ranking if devices.changed_by_heart_rate(name)]
    if not users:
        return "Heart rate changed no estimator that also ran without it."

    def change(name: str, wear: Wear, scenario: str = protocol.POOLED) -> Statistic:
        return devices.statistic(name, wear, HEART_RATE_CHANGE, scenario)

    best, parts, harms = users[0], [], []
    for wear in devices.changed_by_heart_rate(best):
        found = change(best, wear)
        verdict = "helps" if found.ci_high < 0 else "harms" if found.ci_low > 0 else "may be chance"
        parts.append(f"{in_hours(found, signed=True)} on {wear.device}, which {verdict}")
    for name in users:
        places = []
        for wear in devices.paired:
            # A gain in the pool can hide a loss in one kind of life.
            lives = [key for key in protocol.SCENARIOS if change(name, wear, key).ci_low > 0]
            if not change(name, wear).ci_low > 0:
                places += [f"on {wear.device} in {listed(lives)}"] if lives else []
            elif name != best:
                places.append(f"on {wear.device} overall")
        harms += [f" Heart rate harms “{name}” {'; '.join(places)}."] if places else []
    return (
        f"Adding heart rate changed the error of “{best}” by "
        f"{'; '.join(parts)}.{''.join(harms)}{_harms_by_clock(devices, users)}"
    )


def _harms_by_clock(devices: ByDevice, users: list[str]) -> str:
    """Those that pooling the clocks hides."""

    def harms(name: str, wear: Wear, scenario: str, clock: str = protocol.POOLED) -> bool:
        return devices.statistic(name, wear, HEART_RATE_CHANGE, scenario, clock).ci_low > 0

    cases = []
    for clock, name in product(devices.clocks, users):
        places = []
        for wear in devices.paired:
            hidden = [key for key in protocol.SCENARIOS if not harms(name, wear, key)]
            if lives := [key for key in hidden if harms(name, wear, key, clock)]:
                places.append(f"on {wear.device} in {listed(lives)}")
        cases += [f"“{name}” with {clock} {', '.join(places)}"] if places else []
    return f" With each clock apart, it harms {'; '.join(cases)}." if cases else ""
