"""A user's own controller that pulls every lever, as far as the arm allows."""

import testbed


class Everything(testbed.Controller):
    def decide(self, now):
        hour = now.agenda.local_h(now.time_h)
        usable = now.lamp.usable(now.agenda, now.time_h)
        return testbed.Advice(
            lux=now.lamp.max_lux if usable.lamp and 7 <= hour < 12 else 0,
            glasses=bool(usable.glasses and 18 <= hour < 20),
            outdoors=bool(usable.outdoors and 12 <= hour < 18),
            dim=bool(usable.dim and hour >= 20),
            sleep=True if usable.sleep and hour >= 22 else None,
            melatonin_mg=now.lamp.levers.melatonin_mg if usable.melatonin and hour >= 19 else 0,
        )
