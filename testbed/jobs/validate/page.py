"""The report of `testbed validate`: the answer first, then the figures."""

from collections.abc import Callable
from functools import partial

from testbed.jobs.validate import answer, tables
from testbed.jobs.validate.figures import draw_errors, draw_scatter
from testbed.jobs.validate.result import Validation
from testbed.report.page import Panel, panel, render
from testbed.report.style import estimator_pens


def validation_page(result: Validation) -> str:
    pens = estimator_pens(name for name in result.ranking() if result.score(name, "dlmo_mae_h").n)
    baselines = result.info["baselines"].values()

    def panels(draw: Callable[..., None], what: str, height_in: float) -> list[Panel]:
        return [
            panel(
                name + " (baseline)" * (name in baselines),
                f"The {what} of {name} against the measured DLMO",
                partial(draw, result=result, name=name, pen=pen),
                2.6,
                height_in,
            )
            for name, pen in pens.items()
        ]

    return render(
        "validate/validation.html",
        title=f"Estimated against measured DLMO: {result.info['cohort']}",
        answer=answer.answer(result),
        facts=answer.facts(result),
        warnings=result.warnings,
        errors=tables.error_table(result),
        baselines=tables.baseline_table(result),
        agreement=tables.agreement_table(result),
        scatter=panels(draw_scatter, "estimates", 2.6),
        bland_altman=panels(draw_errors, "errors", 2.1),
        unscored=answer.unscored(result),
        notes=answer.notes(result),
    )
