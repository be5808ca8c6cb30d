"""Every way in which an alarm could be lost."""

import errno
import os
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest

import pitwatch
from pitwatch.flows import portfolio
from pitwatch.flows.prefect_settings import configured_api_url
from pitwatch.store import atomic
from pitwatch.store.results import Store
from studies.sites.small import SURVEYS, add_survey
from tests.flows.processes import free_port
from tests.flows.sites import append, break_stage, edit

pytestmark = pytest.mark.usefixtures("blank_report")


@pytest.fixture
def alarmed(site, receiver, add_alarming_survey):
    """A survey over the limit has just come in."""
    append(site / "project.yaml", f"notify: {{webhook: '{receiver.url}', heartbeat: '{receiver.url}'}}\n")
    add_alarming_survey(site)
    return site


@pytest.fixture
def uncached(alarmed):
    shutil.rmtree(alarmed / "results/cache")


def heard(receiver):
    kinds = [event["kind"] for message in receiver.received for event in message["events"]]
    receiver.received.clear()
    return kinds


def index(root):
    return pd.read_parquet(root / "portfolio/projects.parquet").set_index("path")


def test_a_deleted_file_keeps_its_alarm_through_a_look_back_until_it_is_retired(alarmed, receiver, command):
    command("run", alarmed, "--direct")
    assert (heard(receiver)[:2], receiver.beats) == (["status", "alarm"], 1)
    (alarmed / SURVEYS).unlink()
    command("run", alarmed, "--direct", "--as-of", "2026-03-02")
    summary = pitwatch.run(alarmed).summary
    assert summary.status == "red"
    assert all(alarm.unconfirmed for alarm in summary.alarms)
    assert "ended" not in heard(receiver)
    append(alarmed / "project.yaml", "alarms: {instruments: {I1: {retired: 2026-03-05}}}\n")
    assert not pitwatch.run(alarmed).summary.alarms
    assert {"ended", "status"} <= set(heard(receiver))


def test_a_project_that_vanishes_keeps_its_row_and_its_alarm(alarmed, receiver, command, tmp_path):
    command("portfolio", tmp_path, "--direct")
    heard(receiver)
    (alarmed / "project.yaml").unlink()
    assert command("portfolio", tmp_path, "--direct")[0] == 1
    assert (index(tmp_path).site_status["site"], heard(receiver)) == ("red", ["failure"])
    shutil.rmtree(alarmed)
    for _ in range(2):
        assert "its folder has gone" in command("portfolio", tmp_path, "--direct")[1]
        assert index(tmp_path).active_alarms["site"] > 0
    assert not alarmed.exists()
    assert command("portfolio", tmp_path, "--direct", "--retire", "site")[0] == 0
    assert index(tmp_path).empty


@pytest.mark.usefixtures("uncached")
@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_store_that_cannot_be_written_sends_the_alarm_once_and_its_trouble(
    alarmed, receiver, command, monkeypatch, number
):
    write = atomic.write_durably

    def refuse(path, content):
        if alarmed in path.parents:
            raise OSError(number, os.strerror(number))
        write(path, content)

    monkeypatch.setattr(atomic, "write_durably", refuse)
    assert command("run", alarmed, "--direct")[0] == 1
    assert {"alarm", "failure"} <= set(heard(receiver))
    assert command("run", alarmed, "--direct")[0] == 1
    assert "alarm" not in heard(receiver)
    assert not receiver.beats


def test_a_prefect_server_that_is_down_or_refuses_stops_no_alarm(alarmed, receiver, command, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    monkeypatch.setenv("PREFECT_CLIENT_MAX_RETRIES", "0")
    assert "does not answer" in command("run", alarmed)[1]
    assert {"alarm", "failure"} <= set(heard(receiver))
    monkeypatch.setenv("PREFECT_API_URL", f"{receiver.root}/api")
    receiver.status = 401
    assert "PREFECT_API_AUTH_STRING" in command("run", alarmed)[1]


def test_a_file_held_open_on_windows_is_named_and_stops_no_later_run(alarmed, receiver, command, monkeypatch):
    latest, rename, replace = Store.of(alarmed).latest, Path.rename, Path.replace

    def refusing(move):
        def moved(self, target):
            if self == latest or target == latest / "report.html":
                raise PermissionError(errno.EACCES, "The process cannot access the file")
            return move(self, target)

        return moved

    with monkeypatch.context() as windows:
        windows.setattr(atomic, "_exchange", lambda one, other: False)
        windows.setattr(atomic, "PAUSES_SECONDS", ())
        windows.setattr(Path, "rename", refusing(rename))
        windows.setattr(Path, "replace", refusing(replace))
        for _ in range(2):
            assert "report.html in" in command("run", alarmed, "--direct")[1]
    assert {"alarm", "failure"} <= set(heard(receiver))
    assert len(pd.read_parquet(latest / "alarms.parquet"))
    assert command("run", alarmed, "--direct")[0] == command("verify", alarmed)[0] == 0


@pytest.mark.usefixtures("uncached")
def test_a_locked_or_slow_project_is_named_and_still_heard(alarmed, receiver, command, tmp_path, monkeypatch):
    monkeypatch.setattr(portfolio, "LOCK_SECONDS", 0)
    with Store.of(alarmed).locked():
        assert "site: StoreError: Another run still holds" in command("portfolio", tmp_path, "--direct")[1]
    assert "alarm" in heard(receiver)
    assert "stopped after" in command("portfolio", tmp_path, "--direct", "--timeout-minutes", "1e-9")[1]
    assert index(tmp_path).site_status["site"] == "red"
    with atomic.exclusively(tmp_path / "portfolio/.lock", 0, ""):
        assert "still going" in command("portfolio", tmp_path, "--direct")[1]


def test_readings_are_watched_while_the_project_file_or_another_reader_is_broken(
    alarmed, receiver, command, monkeypatch
):
    command("run", alarmed, "--direct")
    heard(receiver)
    break_stage(monkeypatch, "water_levels")
    edit(alarmed / "project.yaml", "walls:", "walls: [")
    (alarmed / SURVEYS).with_name("I2.csv").write_text(
        "instrument,time,depth_m,deflection_mm\nI2,2026-03-04,1,60\n"
    )
    command("run", alarmed, "--direct")
    assert heard(receiver) == ["alarm", "failure"]


def test_an_alarm_that_came_and_went_between_two_runs_is_told(site, receiver, command):
    append(
        site / "project.yaml", f"notify: {{webhook: '{receiver.url}'}}\nalarms: {{rate_limit_mm_day: 99}}\n"
    )
    command("run", site, "--direct")
    for day, peak_mm in ((3, 31), (4, 32), (5, 20), (6, 20.1)):
        add_survey(site, day, peak_mm)
    command("run", site, "--direct")
    assert "I1: it was in alarm on 2026-03-05" in "".join(receiver.texts)


def test_a_red_is_recalled_until_it_is_acknowledged(alarmed, receiver, command, monkeypatch):
    def kinds_after(hours):
        heard(receiver)
        with monkeypatch.context() as later:
            later.setattr(
                "pitwatch.flows.notifications.events.time",
                type("Clock", (), {"time": lambda: time.time() + 3600 * hours}),
            )
            command("run", alarmed, "--direct")
        return heard(receiver)

    command("run", alarmed, "--direct")
    assert (kinds_after(11), kinds_after(13), kinds_after(14)) == ([], ["reminder"], [])
    command("ack", alarmed, "I1", "--by", "an engineer", "--note", "seen")
    assert not kinds_after(40)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (".env", 'PREFECT_API_URL="http://127.0.0.1:9/api"'),
        ("prefect.toml", '[api]\nurl = "http://127.0.0.1:9/api"'),
        ("pyproject.toml", '[tool.prefect]\napi.url = "http://127.0.0.1:9/api"'),
    ],
)
def test_prefects_own_files_name_the_server(tmp_path, monkeypatch, name, text):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    assert configured_api_url() == "http://127.0.0.1:9/api"
