from dataclasses import replace

from pitwatch.report.sections.expectations import expectations
from pitwatch.report.sections.monitoring import monitoring
from pitwatch.schemas.tables import typed

ROWS = (
    ("I1", "slowing", "as_expected", "0.1 mm a day"),
    ("I2", "slowing", "as_expected", "0.2 mm a day"),
    ("S1", "load", "not_checked", "no instrument"),
    ("S2", "load", "not_checked", "no instrument"),
    ("I3", "slowing", "unexpected", "0.9 mm a day"),
)


def with_rows(view, rows):
    keys = "instrument", "check", "outcome", "message"
    rows = [dict(zip(keys, row, strict=True), message_zh="中文") for row in rows]
    return replace(view, tables=view.tables | {"expectations": typed("expectations", rows)})


def test_the_unexpected_come_first_and_the_rest_share_rows(run):
    view = with_rows(run.view(), ROWS)
    (table,) = expectations(view)
    assert [(row[0].text, row[2].text) for row in table.rows] == [
        ("unexpected", "I3"),
        ("not checked", "S1, S2"),
        ("as expected", "I1, I2"),
    ]
    assert table.rows[0][3].text == "0.9 mm a day" and not table.folded
    assert table in list(monitoring(run.summary(), view))
    assert next(expectations(replace(view, language="zh"))).rows[0][3].text == "中文"
    assert next(expectations(with_rows(view, ROWS[:4]))).folded
    assert not next(expectations(with_rows(view, ()))).rows
