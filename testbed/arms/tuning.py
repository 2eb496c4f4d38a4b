"""Fitting an estimator to a real recording, before it runs on it."""

from testbed.core.errors import InputError
from testbed.core.samples import Samples
from testbed.estimators.base import Estimator


def made_ready(estimator: Estimator, history: Samples, tune: bool) -> list[str]:
    """Tune it if asked, and refuse one that still lacks a model. Remarks go on from its name."""
    remark = estimator.tune(history.copy()) if tune else None
    remarks = [remark] if isinstance(remark, str) else []
    cls = type(estimator)
    if cls.tune is Estimator.tune or estimator.learned():
        return remarks
    if estimator.needs_model:
        raise InputError(
            "It has no model, and was not trained on this recording. Give one with --model, or "
            "let it tune to a longer recording."
        )
    # Only from one that both tunes and saves can we tell that nothing came of it.
    if tune and cls.learned is not Estimator.learned:
        return remarks or ["could not be tuned to this recording, and kept its starting settings."]
    return remarks
