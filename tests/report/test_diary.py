"""The site diary on the plots, in its table, and in the key of a wall's kept page."""

import json
from dataclasses import replace

from pitwatch.report.page import render_report
from pitwatch.report.pdf.documents import calculation_report
from pitwatch.report.sections.diary import SHADE, diary
from pitwatch.report.sections.histories import histories
from pitwatch.schemas.project.diary import DiaryEntry
from pitwatch.tasks.report.wall_pages import kept_in
from tests.report.runs import TUBE, WALL
from tests.report.test_pdf import HASH, pages_of

PUMPS = {
    "date": "2026-03-04",
    "until": "2026-03-07",
    "kind": "<b>{pumps}</b>",
    "note": "<script>{0}</script>",
}
PROBE = {"date": "2026-03-10", "kind": "probe change", "instruments": [TUBE]}
ELSEWHERE = {"date": "2026-03-05", "kind": "stockpile", "walls": ["other"]}


def with_diary(run, *entries):
    view = run.view()
    return replace(
        view, project=view.project.model_copy(update={"diary": [DiaryEntry(**e) for e in entries]})
    )


def test_a_plot_shows_the_entries_that_affect_it_within_its_dates(run):
    outside = [{"date": day, "kind": "outside"} for day in ("2025-01-01", "2027-01-01")]
    (figure,) = histories(with_diary(run, PUMPS, PROBE, ELSEWHERE, *outside), WALL)
    keys = {key.label: key.shape for key in figure.keys if key.label.startswith("Diary")}
    assert keys == {"Diary: <b>{pumps}</b>": "area", "Diary: probe change": "line"}
    assert figure.svg.count(SHADE) == 1 and "probe change" in figure.svg and "<b>" not in figure.svg
    (crowded,) = histories(with_diary(run, *[PROBE] * 9), WALL)
    assert "6 of 9 diary entries" in crowded.caption


def test_the_table_lists_every_entry_as_text(run):
    view = with_diary(run, PUMPS, PROBE, ELSEWHERE)
    (table,) = diary(view)
    assert [row[3].text for row in table.rows] == [TUBE, "other", "the whole site"]
    page = render_report(view, run.summary())
    assert "&lt;script&gt;{0}" in page and "<script" not in page and "could not be drawn" not in page
    assert PUMPS["note"] in " ".join(pages_of(calculation_report(view, run.summary(), HASH)))


def test_a_walls_page_is_drawn_again_only_for_an_entry_that_affects_it(run):
    kept = {}

    def memo(name, inputs, compute):
        key = json.dumps(inputs)
        return kept.get(key) or kept.setdefault(key, compute())

    for entries, count in (((), 1), ((ELSEWHERE,), 1), ((ELSEWHERE | {"walls": [WALL]},), 2)):
        view = with_diary(run, *entries)
        page = render_report(view, run.summary(), kept_in(memo, view))
        assert len(kept) == count and "could not be drawn" not in page
    assert "Diary: stockpile" in page.split('id="wall-1"')[1]
