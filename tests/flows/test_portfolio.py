import shutil
from contextlib import nullcontext

import pandas as pd

from pitwatch.flows import portfolio
from studies.sites.folders import DATA
from studies.sites.small import add_survey
from tests.flows.sites import edit


def ranked(root):
    return pd.read_parquet(root / "portfolio/projects.parquet").set_index("path")


def test_projects_are_ranked_and_a_bad_one_spares_the_others(
    site_once_run, tmp_path, command, add_alarming_survey, blank_report
):
    for name in ("a quiet", "b/broken", "c alarm", ".hidden"):
        shutil.copytree(site_once_run, tmp_path / name)
    edit(tmp_path / "b/broken/project.yaml", "length_m", "lenght_m")
    add_alarming_survey(tmp_path / "c alarm")

    code, printed = command("portfolio", tmp_path, "--direct")
    projects = ranked(tmp_path)
    assert code == 1
    assert "lenght_m" in printed
    assert projects.status.to_dict() == {
        "c alarm": "updated",
        "b/broken": "bad_input",
        "a quiet": "unchanged",
    }
    assert list(projects.index) == ["c alarm", "b/broken", "a quiet"]
    assert list(projects.alarm_state) == ["active", "unknown", "clear"]
    assert list(projects.site_status) == ["red", "unknown", "unknown"]
    assert projects.changes["c alarm"]
    assert all((tmp_path / report).is_file() for report in projects.report)
    assert "c%20alarm/results/latest/report.html" in (tmp_path / "portfolio/index.html").read_text("utf-8")
    assert command("portfolio", tmp_path, "--direct", "--fail-on-alarm")[0] == 3


def test_a_wall_that_is_likely_to_fail_is_marked_whatever_its_grade(site, command, blank_report):
    shutil.copytree(DATA / "cantilever", site.parent / "weak", ignore=shutil.ignore_patterns("results"))
    assert command("portfolio", site.parent, "--direct")[0] == 0
    assert list(ranked(site.parent).likely_to_fail.items()) == [("weak", True), ("site", False)]
    assert "Grade 2, likely to fail" in (site.parent / "portfolio/index.html").read_text("utf-8")


def test_an_unchanged_portfolio_starts_no_server_and_records_no_run(site, command, monkeypatch):
    monkeypatch.setattr("pitwatch.flows.launch.prefect_server", None)
    assert command("portfolio", site.parent)[0] == 0
    assert ranked(site.parent).run.to_dict() == {"site": "000001"}


def test_each_project_is_checked_once_before_its_run(site, command, monkeypatch):
    add_survey(site, 3)
    checked, unchanged = [], portfolio.unchanged
    monkeypatch.setattr(portfolio, "unchanged", lambda *given: checked.append(given[0]) or unchanged(*given))
    monkeypatch.setattr("pitwatch.flows.launch.prefect_server", lambda observer: nullcontext())
    monkeypatch.setattr(
        "pitwatch.flows.launch.call", lambda flow, caller, **given: handed.append(caller.standing) or []
    )
    handed = []
    command("portfolio", site.parent)
    assert checked == [site] and handed == [{site: None}]
