import re

import pytest

from pitwatch.intake.project.parsing import parse_project
from studies.sites.folders import ROOT
from tests.intake.files import lines, messages, read

PAGE = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```csv (\S+)\n(.*?)```\n```text\n(.*?)```", PAGE, re.DOTALL)


def test_every_example_on_the_page_is_found():
    assert len(EXAMPLES) == PAGE.count("```csv") >= 12


@pytest.mark.parametrize(("path", "content", "expected"), EXAMPLES, ids=[each[0] for each in EXAMPLES])
def test_an_example_reads_as_the_page_says(path, content, expected):
    rows, findings = read(path.split("/")[-2] if "/" in path else "expert_scores", content, path)
    columns, *expected_rows = expected.splitlines()
    assert lines(rows, columns) == "| ".join(expected_rows)
    assert not messages(findings, "error") + messages(findings, "warning")


def test_the_settings_example_is_a_valid_project():
    project = parse_project(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1].encode())
    assert [rule.sign for rule in project.files] == [1, -1, 1, 1]
