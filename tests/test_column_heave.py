"""One record in `kinds.py` gives a kind of instrument its reader, alarms, status and plot."""

from datetime import date

import pitwatch
from tests.flows.sites import append, edit


def test_column_heave_is_read_judged_and_drawn(site):
    folder = site / "monitoring/column_heaves"
    folder.mkdir()
    rows = [
        "Date,KP1 heave (mm),KP2 heave (mm)",
        "2026-03-01,9,1",
        "2026-03-02,10,1.5",
        "2026-03-03,11.5,1.8",
    ]
    (folder / "posts.csv").write_text("\n".join(rows), encoding="utf-8")
    edit(site / "project.yaml", "inclinometers: [I1]", "inclinometers: [I1]\n    king_posts: [KP1, KP2]")
    append(site / "project.yaml", "alarms: {heave_limit_mm: 11}\n")
    results = pitwatch.run(site, as_of=date(2026, 3, 3))
    (alarm,) = results.summary.alarms
    assert (alarm.instrument, alarm.wall, alarm.rule, alarm.value) == ("KP1", "east", "column_heave", 11.5)
    assert results.summary.walls[0].status == "red" and "Column heave in time" in results.report_html
    limits = results.tables["alarm_limits"].query("instrument == 'KP2'")
    assert dict(zip(limits.rule, limits.limit, strict=True)) == {"column_heave": 11, "heave_rate": 3}
