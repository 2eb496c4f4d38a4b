"""A user's own classes, as the release's docs had them written."""

import testbed


class Evening(testbed.Estimator):
    def __init__(self, dlmo_h=22.0):
        self.dlmo_h = dlmo_h

    def update(self, samples):
        return testbed.Estimate((samples.time_h - self.dlmo_h) % 24)


class Dawn(testbed.Controller):
    """Fails for people with a bright lamp, so that a run has a table of failures."""

    def __init__(self, fuse_lux):
        self.fuse_lux = fuse_lux

    def decide(self, now):
        if now.lamp.max_lux > self.fuse_lux:
            raise RuntimeError("the fuse blew")
        return testbed.Advice(lux=now.lamp.max_lux if 7 <= now.phase_h < 12 else 0)
