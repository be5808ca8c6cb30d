import errno
import os
import subprocess
import sys

import numpy as np
import pytest

import pitwatch
from pitwatch.store import atomic, snapshot
from pitwatch.store.results import Store
from studies.measuring.kills import fresh_copy, kill_run, latest_tables, losses
from studies.sites.small import SURVEYS, add_survey
from tests.flows.sites import append, break_stage, edit, files_in, with_status


@pytest.mark.parametrize(
    ("path", "old", "new", "cause"),
    [
        ("project.yaml", "length_m", "lenght_m", "length_m"),
        ("project.yaml", "borehole: BH1", "borehole: BH9", "BH9"),
        ("project.yaml", "consequences: experts.csv", "consequences: .", "name a file"),
        ("boreholes/logs.csv", "BH1,0,40,clay", "BH1,0,5,clay\nBH1,7,40,clay", "logs.csv"),
    ],
)
def test_bad_input_exits_2_and_leaves_the_results(site, command, path, old, new, cause):
    before = files_in(site / "results/latest")
    edit(site / path, old, new)
    for arguments in (["run", site, "--direct"], ["check", site]):
        code, printed = command(*arguments)
        assert code == 2
        assert cause in printed
    assert files_in(site / "results/latest") == before
    assert command("verify", site)[0] == 0


@pytest.mark.parametrize(
    "name", ["run", "check", "history", "diff", "explain", "verify", "prune", "portfolio"]
)
def test_a_wrong_path_exits_2_and_creates_nothing(tmp_path, command, name):
    code, printed = command(name, tmp_path / "absent")
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert "absent" in printed


def test_one_bad_row_is_set_aside_loudly_unless_strict(site, command, blank_report):
    append(site / SURVEYS, "I1,2026-03-04,3,oops\n")
    for _ in range(2):
        code, printed = command("run", site, "--direct")
        assert code == 0
        assert f"Set aside: {SURVEYS.as_posix()}, row 53" in printed
    assert command("run", site, "--direct", "--strict")[0] == 2


def test_an_alarm_leads_and_sets_the_exit_code(site, command, add_alarming_survey, blank_report):
    assert command("run", site, "--direct", "--fail-on-alarm")[0] == 0
    add_alarming_survey(site)
    assert command("run", site, "--direct")[0] == 0
    assert command("run", site, "--direct", "--fail-on-alarm")[0] == 3
    assert "alarm" in pitwatch.load(site).summary.headlines[0].lower()


def test_an_alarm_is_raised_though_a_later_stage_fails(site, command, monkeypatch, blank_report):
    add_survey(site, 3, peak_mm=40)
    with monkeypatch.context() as patch:
        break_stage(patch, "back_analysis")
        code, printed = command("run", site, "--direct")
        assert code == 1
        assert "a fault" in printed
        assert command("run", site, "--direct", "--fail-on-alarm")[0] == 3
    results = pitwatch.load(site)
    assert results.summary.alarms
    assert results.summary.failed_stages == ["back_analysis"]
    assert not (site / "results/latest/forecast.parquet").exists()
    assert command("run", site, "--direct")[0] == 0
    assert "back_analysis" in with_status(site, "computed")


def test_an_alarm_is_raised_though_other_input_is_refused(site, command):
    add_survey(site, 3, peak_mm=40)
    edit(site / "project.yaml", "borehole: BH1", "borehole: BH9")
    code, printed = command("run", site, "--direct")
    assert code == 2
    assert "ALARM" in printed


def test_an_export_that_arrives_broken_does_not_end_its_alarm(site, command, add_alarming_survey):
    add_alarming_survey(site)
    raised = {alarm.id for alarm in pitwatch.run(site).summary.alarms}
    (site / SURVEYS).write_bytes(b"PK\x03\x04 half a workbook")
    assert command("run", site, "--direct", "--fail-on-alarm")[0] == 3
    results = pitwatch.load(site)
    assert {alarm.id for alarm in results.summary.alarms if alarm.unconfirmed} == raised
    assert results.summary.alarm_state == "active"
    assert "in alarm" in results.summary.why
    assert "could not be drawn" not in results.report_html


def test_a_failed_alarm_check_is_not_shown_as_clear(site, monkeypatch, blank_report):
    add_survey(site, 3)
    break_stage(monkeypatch, "alarms")
    assert pitwatch.run(site).summary.alarm_state == "unknown"


def test_a_failed_report_still_gives_the_headlines(site, monkeypatch, add_alarming_survey):
    add_alarming_survey(site)
    monkeypatch.setattr("pitwatch.report.page.render_report", lambda *arguments: 1 / 0)
    results = pitwatch.run(site)
    assert results.summary.failed_stages == ["report"]
    assert "alarm" in results.report_html.lower()


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's leases")
def test_a_file_being_replaced_stays_as_the_last_run_had_it(site, monkeypatch, blank_report):
    monkeypatch.setattr(snapshot, "LONGEST_WAIT_SECONDS", 0.1)
    before = latest_tables(site)["inclinometers.parquet"]
    with (site / SURVEYS).open("wb", buffering=0) as file:
        file.write(b"instrument,time,depth_m,deflection_mm\nI1,2026-03-01,0,3")
        findings = pitwatch.run(site).tables["findings"]
    assert latest_tables(site)["inclinometers.parquet"] == before
    assert findings.message.str.contains("still being written").any()


@pytest.mark.parametrize("name", ["store.json", "latest/manifest.json"])
def test_a_newer_store_is_refused_untouched(site, command, name):
    edit(site / "results" / name, '"format": 1', '"format": 2')
    before = files_in(site)
    for arguments in (["run", site], ["history", site], ["prune", site]):
        code, printed = command(*arguments)
        assert code == 2
        assert "upgrade pitwatch" in printed
    assert files_in(site) == before


def with_a_new_score(folder):
    edit(folder / "experts.csv", "expert,event,score\n1,overall,", "expert,event,score\n1,overall,1.")
    return folder


@pytest.fixture(scope="module")
def clean_tables(site_once_run, tmp_path_factory):
    clean = with_a_new_score(fresh_copy(site_once_run, tmp_path_factory.mktemp("clean")))
    pitwatch.run(clean)
    assert latest_tables(clean) != latest_tables(site_once_run)
    return latest_tables(clean)


@pytest.fixture
def due(site, clean_tables):
    """A site with a new score, its tables so far, and those of a clean run."""
    return with_a_new_score(site), latest_tables(site), clean_tables


@pytest.mark.long
def test_a_disk_that_fills_at_any_write_loses_nothing(due, command, monkeypatch, tmp_path):
    site, before, clean = due
    flush, writes, room = os.fsync, [], None

    def flush_or_fill(descriptor):
        writes.append(descriptor)
        if room is not None and len(writes) > room:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        flush(descriptor)

    monkeypatch.setattr(atomic.os, "fsync", flush_or_fill)
    pitwatch.run(fresh_copy(site, tmp_path / "count"))
    for share in np.linspace(0, 1, 5) ** 2 * (len(writes) - 1):
        folder, writes, room = fresh_copy(site, tmp_path / "full"), [], int(share)
        code, printed = command("run", folder, "--direct")
        assert code == 1
        assert "free some space" in printed
        assert latest_tables(folder) == before
        room = None
        assert losses(folder, before, clean) == []


def test_a_stop_between_the_record_and_the_swap_is_finished_by_the_next_run(due, monkeypatch, blank_report):
    site, before, clean = due
    with monkeypatch.context() as patch:
        patch.setattr("pitwatch.store.results.replace_folder", lambda *folders: sys.exit())
        with pytest.raises(SystemExit):
            pitwatch.run(site)
    assert Store.of(site).commit_is_pending()
    assert losses(site, before, clean) == []


@pytest.mark.parametrize(("after", "seconds"), [("ready", 0.2), ("commit", 0), ("commit", 0.03)])
def test_a_kill_loses_nothing(due, after, seconds, blank_report):
    site, before, clean = due
    kill_run(site, after, seconds)
    assert losses(site, before, clean) == []


def test_two_runs_at_once_take_turns(due, command):
    site, _, clean = due
    runs = [subprocess.Popen([sys.executable, "-m", "pitwatch", "run", site, "--direct"]) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert latest_tables(site) == clean
    assert command("verify", site) == (0, "Every hash holds. Runs: 3.\n")
