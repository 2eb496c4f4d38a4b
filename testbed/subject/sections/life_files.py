"""The settings that name a user's files. Each holds what was read, so a worker needs no disk."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, PrivateAttr, model_validator

from testbed.core.settings import ASSUMED, Count, Number, Settings, Varies, setting
from testbed.core.spectrum import TUBE_RATIO, MelanopicRatio


class LifeFile(Settings):
    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})  # or its path alone

    file: str = setting(..., "Its path, from the scenario's folder.", min_length=1)
    date_order: Literal["dmy", "mdy", "ymd"] | None = setting(
        None, "The order within a date, where the file leaves it open."
    )
    columns: dict[str, str] = setting({}, "The name of the column for a role, if it is unusual.")
    sheet: str | None = setting(None, "The sheet of a workbook, if several hold a table.")
    person: str | None = setting(
        None, "Whose rows to read, if the file holds several people.", coerce_numbers_to_str=True
    )

    _content: Any = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @property
    def content(self) -> Any:
        """None until the study is prepared."""
        return self._content

    def holding(self, content: Any) -> Self:
        copy = self.model_copy()
        copy._content = content
        return copy


class Replay(LifeFile):
    gain: Annotated[float, Varies(0, 100)] = setting(
        1.0, "Light at the eye for each lux in the file.", ASSUMED
    )
    unit: Literal["lux", "melanopic-edi"] = setting("lux", "What the file's light is given in.")
    melanopic_ratio: MelanopicRatio = setting(
        TUBE_RATIO, "Melanopic EDI for each lux of this light.", ASSUMED
    )
    from_date: date | None = setting(None, "The file's date that is day 1. By default its first.")
    days: Count | None = setting(None, "How many of its dates are used. By default all.", ge=1)
    add_h: Number | None = setting(
        None,
        "Added to the file's times to make them local. For UTC, this or `timezone`.",
        ge=-24,
        le=24,
    )
    decimal: Literal[".", ","] | None = setting(None, "The decimal mark, where it is in doubt.")
    timezone: str | None = setting(None, "Where it was recorded, as in Europe/Berlin.")
    mask_still: bool = setting(True, "Take long runs without movement as not worn.")
