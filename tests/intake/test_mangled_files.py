"""Whatever is done to a file, the answer is a valid table with findings, and never a traceback."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitwatch.intake.files import UNFORESEEN
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.messages import InputError
from studies.measuring.mangling import PIECES, mangled
from studies.sites.folders import DATA
from tests.intake.files import read, workbook
from tests.intake.ground.test_ground import AGS3, AGS4
from tests.intake.layouts.test_documented import EXAMPLES

SAMPLES = [
    *((path.split("/")[-2] if "/" in path else "expert_scores", path, text) for path, text, _ in EXAMPLES),
    *((table, "a.ags", text) for table in ("boreholes", "lab") for text in (AGS3, AGS4)),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=4
)


@pytest.mark.parametrize(("table", "path", "text"), SAMPLES, ids=[f"{each[0]}-{each[1]}" for each in SAMPLES])
@settings(max_examples=8)
@given(edits=EDITS)
def test_mangled_text(table, path, text, edits):
    rows, findings = read(table, mangled(text, edits), path)
    assert len(rows) or any(finding.severity == "error" for finding in findings)
    assert UNFORESEEN.en not in str(findings)


BOOK = workbook({"CX1": [["Depth", "2026-09-01", "2026-09-02"], [0, 1, 2]]})


@given(place=st.integers(0, len(BOOK)), junk=st.binary(max_size=8), is_cut=st.booleans())
def test_a_damaged_workbook(place, junk, is_cut):
    content = BOOK[:place] + junk + (b"" if is_cut else BOOK[place + len(junk) :])
    rows, findings = read("inclinometers", content, "a.xlsx")
    assert list(rows.deflection_mm) == [1, 2] or any(finding.severity == "error" for finding in findings)


@given(edits=EDITS)
def test_a_mangled_project_file(edits):
    try:
        project = parse_project(mangled((DATA / "cantilever" / "project.yaml").read_text(), edits))
    except InputError as error:
        assert error.findings and all(finding.file == "project.yaml" for finding in error.findings)
    else:
        assert project.format == 1
