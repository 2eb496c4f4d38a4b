"""How far a heart is trusted, on half hours, in whole matrices."""

import numpy as np


class PlainTrust:
    def __init__(self):
        self.scale, self.readings = {False: 1.0, True: 0.1}, {False: 10, True: 10}

    def factor(self, asleep):
        return (1 - asleep) * self.scale[False] + asleep * self.scale[True]

    def transition(self, states, asleep):
        _, sd, wander, fade_h = states.T
        keep = np.exp(-0.5 / fade_h)
        gained = wander**2 / 48 + sd**2 * (1 - keep**2)
        gained[1:3] *= self.factor(asleep), self.scale[False]
        return np.diag(keep), np.diag(gained)

    def noise(self, asleep):
        return 1.5**2 * self.factor(asleep)

    def burst(self, asleep, innovation, variance):
        z2, key = innovation**2 / variance, bool(asleep > 0.5)
        self.readings[key] = min(self.readings[key] + 1, 100)
        self.scale[key] = max(self.scale[key] * np.exp((min(z2, 9) - 1) / self.readings[key]), 0.01)
        return variance * max(z2**2 / 16 - 1, 0)
