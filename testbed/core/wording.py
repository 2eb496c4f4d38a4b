"""Numbers and lists as a reader should see them."""

import math
from collections.abc import Sequence
from textwrap import fill

MISSING = "–"


def number(value: float, decimals: int = 1, *, signed: bool = False) -> str:
    """A rounded number with a true minus sign, or a dash if there is none."""
    if not math.isfinite(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z,.{decimals}f}".replace("-", "−")


def span(values: Sequence[float], decimals: int = 2) -> str:
    """`0.50 to 0.75`, over the values that are known."""
    known = list(filter(math.isfinite, values)) or [math.nan]
    low, high = number(min(known), decimals), number(max(known), decimals)
    return low if low == high else f"{low} to {high}"


def percent(share: float) -> str:
    """A share in whole per cent, never rounded to all or to none."""
    if not math.isfinite(share):
        return MISSING
    if 0.99 < share < 1:
        return ">99%"
    return "<1%" if 0 < share < 0.01 else f"{share:.0%}"


def duration(seconds: float) -> str:
    """In the largest unit of which there are two or more."""
    for unit, length_s in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if seconds >= 2 * length_s:
            return counted(round(seconds / length_s), unit)
    return counted(math.ceil(seconds), "second")


def counted(count: int, one: str, many: str = "") -> str:
    """`1 day`, `2 days`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(parts: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def first_few(parts: Sequence[str], most: int) -> str:
    """`a, b and 3 more`."""
    return ", ".join(parts[:most]) + f" and {len(parts) - most} more" * (len(parts) > most)


def paragraphs(*texts: str) -> str:
    """Plain text, 80 wide. A text with line breaks of its own, such as a table, stays as it is."""
    filled = (text if "\n" in text else fill(text, 80, break_on_hyphens=False) for text in texts)
    return "\n\n".join(filter(None, filled)) + "\n"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def error_label(charged: bool) -> str:
    """With days that have no estimate, the charged error is not the mean absolute error."""
    return f"{'Charged' if charged else 'Mean absolute'} DLMO error (h)"


def median_days(days: float, never_share: float) -> str:
    """A median time to an event, which there is not if half the people never saw it."""
    if math.isfinite(days) or math.isnan(never_share):
        return number(days)
    return "half never" if math.isclose(never_share, 0.5) else "over half never"
