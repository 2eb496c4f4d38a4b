"""What the particle filter believes before it has seen a person.

Pairs are a mean and an SD. The manual says which were measured, and which tuned on whom.
"""

TAU_H = (24.07, 0.2)
# Light that the clock sees over light at the wrist.
LOG_SENSITIVITY = (1.3, 1.0)
# Where DLMO lies on the cycle, against the model's own marker. Light and sleep both follow
# habit, so sleep shares some of that error and cannot reveal it.
MARKER_H = (0.0, 1.6)
SLEEP_SHARES_MARKER = 0.62
# The model's error, in hours of phase after a day: always, in full light, and in a gap.
WANDER_H = 0.25
WANDER_IN_LIGHT_H = 1.0
WANDER_IN_GAP_H = 0.7
# Light that a waking eye gets and the wrist misses, on the wrist's scale, and more of it late
# in the waking day, when people face lamps and screens.
UNSEEN_LUX = 2.0
EVENING_LUX = 12.0
# Without a light sensor: light at the wrist when awake and still, and for mean movement.
STILL_LUX = 4.0
MOVING_LUX = 20.0
# The usual clock time of DLMO. The clocks first live the person's first days for so long.
DLMO_H = (21.2, 1.6)
ENTRAIN_DAYS = 6.0
# The middle of sleep after DLMO in people who live regularly, and its scatter between nights.
MIDSLEEP_H = (6.3, 1.1)
SLEEP_SCATTER_H = 1.2
# Where stillness outlasts a night, as with steps, its middle is late by this share of the rest.
LATER_SHARE = 0.16
# The heart's rhythm and its trough after DLMO, and the same where sleep is unknown.
RHYTHM_BPM = (3.0, 1.2)
TROUGH_H = (7.0, 1.2)
MASKED_RHYTHM_BPM = (8.0, 3.0)
MASKED_TROUGH_H = (6.5, 2.0)
