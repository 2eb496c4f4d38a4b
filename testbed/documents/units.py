"""The units that stand in the names of keys, and hints for a key or value in another unit."""

import re
from collections.abc import Sequence

# By the last word of a key.
_UNITS = {
    "latitude": "degrees",
    "longitude": "degrees",
    "days": "days",
    "lux": "lux",
    "bpm": "beats per minute",
    "min": "minutes",
    "h": "hours",
    "s": "seconds",
}
_SECONDS = {
    spelling: seconds
    for spellings, seconds in [
        ("ms", 0.001),
        ("s sec secs second seconds", 1),
        ("m min mins minute minutes", 60),
        ("h hr hrs hour hours", 3600),
        ("d day days", 86_400),
        ("wk week weeks", 604_800),
    ]
    for spelling in spellings.split()
}
_ANY_SUFFIX = re.compile(rf"_({'|'.join(_SECONDS)}|lux|lx|klux|bpm|hz)(_per_[a-z]+)?$")


def unit_of(keys: Sequence[str]) -> str | None:
    """The unit named by the last key that has one: `tau_h.normal.mean` is in hours."""
    for key in reversed(keys):
        if rate := re.search(r"([a-z]+)_per_([a-z]+)$", key):  # A rate is not a time.
            if rate[0] == "pg_per_ml":
                return "pg/mL"
            above, below = (_UNITS.get(word, word) for word in rate.groups())
            return f"{above} per {below.removesuffix('s')}"
        # Alone, `min` is a lower bound.
        if key != "min" and (unit := _UNITS.get(key.rpartition("_")[2])):
            return unit
    return None


def without_unit(key: str) -> str:
    """`tau` for `tau`, `tau_h`, `tau_min` and `tau_hours`."""
    return _ANY_SUFFIX.sub("", key.lower())


def number_hint(text: object, unit: str | None) -> str | None:
    """How to mend text that is nearly a number, such as `24,2` or `90 min`."""
    nearly = r"\s*([-+]?[0-9][0-9.,]{0,30})\s*([^\W\d].*|%)?"
    match = isinstance(text, str) and re.fullmatch(nearly, text)
    if not match:
        return None
    number, written = match[1], (match[2] or "").strip().lower()
    if "," in number:
        point, whole = number.replace(",", "."), number.replace(",", "")
        if not re.fullmatch(r"[-+]?[0-9]+,[0-9]+", number):
            return "Write the number without separators, and with a point for decimals."
        if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", number):
            return f"Write it without a comma: {whole}, or {point} if that is meant."
        return f"Write a decimal point instead of the comma: {point}."
    if not written or not re.fullmatch(r"[-+]?[0-9]+(\.[0-9]*)?", number):
        return None
    if written in _SECONDS and unit in _SECONDS:
        return f"Write the number alone: {float(number) * _SECONDS[written] / _SECONDS[unit]:g}."
    return "Write the number alone, without a unit."
