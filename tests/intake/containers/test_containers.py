import io
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest

from pitwatch.intake import files
from pitwatch.intake.containers import xlsx
from tests.intake.files import lines, messages, read, workbook

TIDY = "instrument,time,force_kn\n支撑甲,2026-09-14,1200.5\n支撑甲,2026-09-15,-30.25\n"
COLUMNS, EXPECTED = "instrument,time,force_kn", "支撑甲,2026-09-14,1200.5| 支撑甲,2026-09-15,-30.25"
FORMS = {
    **{name: TIDY.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "gb18030")},
    "old Mac": TIDY.replace("\n", "\r"),
    "tabs": TIDY.replace(",", "\t"),
    "decimal commas": TIDY.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands": TIDY.replace("1200.5", '"1,200.5"'),
    "sep line": "sep=;\n" + TIDY.replace(",", ";"),
    "titles and totals": f"Strut loads\nSite,Riverside\n\n{TIDY}\n,,\nTotal,,1170.25\nChecked by: AB\n",
    "repeated header": TIDY.replace("5\n", "5\ninstrument,time,force_kn\n", 1),
    "units row": TIDY.replace("force_kn\n", "Load\n,,N\n").replace("1200.5", "1200500").replace(".25", "250"),
    "units in cells": TIDY.replace("1200.5", "1.2005 MN"),
    "day first": TIDY.replace("2026-09-14", "14/9/26").replace("2026-09-15", "15/9/26"),
    "month first": TIDY.replace("2026-09-14", "9/14/2026").replace("2026-09-15", "Sep 15 2026"),
    "serials": TIDY.replace("2026-09-14", "46279").replace("2026-09-15", "46280"),
    "full width": TIDY.replace("1200.5", "１２００．５").replace("-30", "−30"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_give_the_same_table(form):
    rule = {"date_order": "dmy"} if form == "day first" else {}
    rows, findings = read("support_loads", FORMS[form], **rule)
    assert lines(rows, COLUMNS) == EXPECTED
    assert not messages(findings, "error")


@pytest.mark.parametrize(
    ("content", "key", "setting", "expected"),
    [
        ("Strut,Date,Load| a,01/02/2026,5", "date_order", "mdy", "2026-01-02,5"),
        ('Strut,Date,Load| a,2026-01-02,"1,234"', "decimal", ".", "2026-01-02,1234"),
        ("Strut;Date;Load| a;2026-01-02;1.234", "decimal", ",", "2026-01-02,1234"),
        ("Strut,Date,Load (tons)| a,2026-01-02,1", "units", {"force_kn": "t"}, "2026-01-02,9.80665"),
        ("Strut,Date,Load (kN/m)| a,2026-01-02,1", "units", {"force_kn": "kN"}, "2026-01-02,1"),
        ("Strut,Date,Kraft| a,2026-01-02,1", "columns", {"kraft": "force_kn"}, "2026-01-02,1"),
        ("Strut,Date,Load,Force| a,2026-01-02,1,2", "columns", {"column 4": "force_kn"}, "2026-01-02,2"),
        ("Date,Ref,Load| 2026-01-02,A1,1", "columns", {"Ref": "instrument"}, "2026-01-02,1"),
    ],
)
def test_an_ambiguous_file_names_the_setting_that_settles_it(content, key, setting, expected):
    rows, findings = read("support_loads", content)
    assert rows.empty and f"`{key}:" in messages(findings, "error")
    assert lines(read("support_loads", content, **{key: setting})[0], "time,force_kn") == expected


def test_a_date_in_the_files_name_settles_the_order():
    rows, _ = read("support_loads", "Strut,Date,Load| a,01/02/2026,5", "loads_20260201.csv")
    assert lines(rows, "time") == "2026-02-01"


def test_mixed_date_orders_are_refused():
    rows, findings = read("support_loads", "Strut,Date,Load| a,13/02/2026,5| a,02/14/2026,5")
    assert rows.empty and "date_order" in messages(findings, "error")


def test_a_misspelt_unit_setting_is_not_passed_over():
    rows, findings = read("support_loads", TIDY, units={"force": "t"})
    assert rows.empty and "did you mean 'force_kn'" in messages(findings, "error")


def test_each_bad_row_is_set_aside_with_its_line():
    bad = ["a,2026-09-02,1,234", "a,2026-09-31,5", ",2026-09-04,5", "a,2026-09-05,abc", "a,2026-09-06,inf"]
    bad += ["a,2026-09-07,-9999", "a,2026-09-08,2e6", 'a,2026-09-09,"5x']
    rows, findings = read("support_loads", "| ".join([COLUMNS, "a,2026-09-01,1", *bad, "a,2026-09-10,2"]))
    assert list(rows.row) == [2, 11]
    assert [finding.row for finding in findings if finding.severity == "error"] == list(range(3, 11))


def test_a_long_file_keeps_its_values_and_line_numbers_through_faults():
    expected = pd.DataFrame(
        {
            "instrument": "S1",
            "time": pd.date_range("2026-01-01", periods=90_000, freq="min"),
            "force_kn": np.random.default_rng(1).normal(900, 5, 90_000).round(3),
        }
    )
    text = expected.to_csv(index=False).splitlines()
    text[40_000], text[85_000] = "", text[85_000] + ",7"
    rows, findings = read("support_loads", "\n".join(text).encode())
    expected = expected.drop([39_999, 84_999])
    assert list(rows.force_kn) == list(expected.force_kn) and list(rows.time) == list(expected.time)
    assert list(rows.row) == list(expected.index + 2) and set(rows.instrument) == {"S1"}
    assert [finding.row for finding in findings if finding.severity == "error"] == [85_001]


def test_a_workbook_with_a_cover_merged_dates_and_a_hidden_sheet():
    survey = [
        ["Unit: cm"],
        ["Depth (m)", date(2026, 9, 1), None, date(2026, 9, 2), None],
        [None, "Incr", "Cum", "Incr", "Cum"],
        [0.5, 1, 2, 3, 4],
        [1.0, 1, "#DIV/0!", 3, 5],
    ]
    sheets = {"Cover": [["Monitoring report"]], "CX1": survey, "CX9": survey}
    rows, findings = read("inclinometers", workbook(sheets, ["B2:C2", "D2:E2"], ["CX9"]), "a.xlsx")
    assert lines(rows, "instrument,depth_m,deflection_mm") == "CX1,0.5,20| CX1,0.5,40| CX1,1,50"
    assert "CX9" in messages(findings, "warning") and "#DIV/0!" in messages(findings, "warning")
    assert not messages(findings, "error")


def test_limits_give_a_refusal(monkeypatch):
    small = workbook({"a": [["x"]]})
    with zipfile.ZipFile(io.BytesIO(small)) as source, zipfile.ZipFile(far := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="A1"', b'r="XFD1048576"'))
    assert "1,000,000 cells" in messages(read("lab", far.getvalue())[1], "error")
    monkeypatch.setattr(xlsx, "MOST_UNPACKED_BYTES", len(small))
    assert "unpacks to over the limit" in messages(read("lab", small)[1], "error")
    monkeypatch.setattr(files, "LARGEST_FILE_BYTES", 10)
    assert "over the limit" in messages(read("lab", TIDY)[1], "error")
