"""What following advice does to a person. The virtual body lives it, and planners foresee it."""

from typing import NamedTuple

from testbed.core.samples import Floats


class Effect(NamedTuple):
    """The defaults change nothing. A weight is what a lux is worth to the clock, by its colour."""

    lamp_lux: float = 0.0
    lamp_weight: float = 1.0
    transmission: float = 1.0  # of what is worn before the eyes, which dims the lamp too
    tint_weight: float = 1.0  # of the light that passes it
    home_share: float = 1.0  # of the light at home
    outdoors: bool = False
    sleep: bool | None = None  # in bed, up, or as the person likes
    melatonin_mg: float = 0.0

    def together_with(self, other: "Effect") -> "Effect":
        return Effect(
            self.lamp_lux + other.lamp_lux,
            self.lamp_weight * other.lamp_weight,
            self.transmission * other.transmission,
            self.tint_weight * other.tint_weight,
            self.home_share * other.home_share,
            self.outdoors or other.outdoors,
            other.sleep if self.sleep is None else self.sleep,
            self.melatonin_mg + other.melatonin_mg,
        )

    def clock_lux(self, usual_lux: Floats, outdoor_lux: Floats) -> Floats:
        """The light that the clock of someone who is up gets, where it would get `usual_lux`.

        (surroundings + lamp × its weight) × transmission × tint, and the lamp stays indoors.
        """
        indoor_lux = usual_lux * self.home_share + self.lamp_lux * self.lamp_weight
        return (outdoor_lux if self.outdoors else indoor_lux) * self.transmission * self.tint_weight


NO_EFFECT = Effect()
