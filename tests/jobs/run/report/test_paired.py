from dataclasses import replace

from testbed.cli.run_table import show_results, show_short_tables
from testbed.jobs.run.report.answer import answer
from testbed.jobs.run.report.figures import RunView
from testbed.jobs.run.report.page import run_page
from testbed.jobs.run.report.paired import draw_pairs, paired_table
from testbed.metrics.catalogue import ALIGN
from testbed.results.cell_summary import cell_summaries

ARMS = ("none", "schedule", "feedback", "mpc", "mpc-oracle", "mpc-kalman")


def test_the_table_has_every_pair_and_each_person_once(make_results):
    results = make_results(arms=ARMS, estimators=("kalman", "notch"))
    table = paired_table(results.comparisons, cell_summaries(results))
    assert len(table.rows) == 15
    texts = [entry.text for entry in table.rows[0][:4]]
    assert texts == ["schedule", "none", "−2.0", "33% / 0%"]


def test_the_figure_has_one_mark_a_person_and_shows_who_never_aligned(make_results, ax):
    run = RunView(make_results(arms=ARMS[:2], estimators=("kalman", "notch")))
    draw_pairs(ax, run, ALIGN, "schedule", "none")
    _, filled, hollow = ax.lines
    assert filled.get_xydata().tolist() == [[5, 5], [6, 6]]
    assert hollow.get_xydata().tolist() == [[10, 4]]


def test_names_of_arms_stay_text(make_results):
    assert "<script" not in run_page(make_results(arms=("none", "<script>$a^$")))


def test_with_a_set_dlmo_the_answer_also_says_who_reached_it(make_results):
    results = make_results()
    results.summary.loc[len(results.summary)] = [
        *("base", "none", "kalman", "reached_target"),
        *(3, 2 / 3, 1, 0, 1),
    ]
    assert answer(cell_summaries(results))[1].endswith("by 2 of 3 without treatment.")


def test_long_labels_of_cells_stay_out_of_the_terminals_table(make_results, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    cells = [f"wearable.off_wrist_h_per_day={h}, population.compliance=0.7" for h in (0, 6)]
    results = make_results(cells=cells, arms=ARMS)
    show_short_tables(cell_summaries(results))
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 80
    assert f"Cell 1: {cells[1]}" in lines
    assert ["1", "mpc-oracle", "5.0", "0", "of", "3", "2.50", "12,000"] in map(str.split, lines)


def test_the_terminals_tables_say_what_would_flatter(make_results, capsys):
    results = make_results(arms=("none", "ideal"), estimators=("truth", "kalman"))
    results.summary.loc[results.summary["metric"] == "estimated_share", "mean"] = 0.4
    show_short_tables(cell_summaries(results))
    printed = capsys.readouterr().out
    assert printed.count("(true phase)") == 1
    assert ["kalman", "2.00", "2.00", "2.00", "40%"] in map(str.split, printed.splitlines())


def test_the_report_leads_with_days_to_align_at_the_scenarios_tolerance(make_results, capsys):
    results = make_results(arms=ARMS[:2])
    results.info["scenario"]["tolerance_h"] = 1.5
    show_results(results)
    for text in (" ".join(capsys.readouterr().out.split()), run_page(results)):
        assert "3 days running with DLMO within 1.5 h of the target" in text
        assert "to align to its new target was 6.0 days" in text
        assert "entrain" not in text
        assert "stays within" not in text


def test_results_without_days_to_align_are_told_in_days_to_entrain(make_results):
    results = make_results(arms=ARMS[:2])
    new = ["aligned", "days_to_align"]
    older = {
        name: table[~table["metric"].isin(new)]
        for name, table in (("summary", results.summary), ("comparisons", results.comparisons))
    }
    page = run_page(replace(results, subjects=results.subjects.drop(columns=new), **older))
    assert "to entrain to its new target was 7.0" in page
    assert "the day from which DLMO stays within 1 h of the target" in page
    assert "to align" not in page
