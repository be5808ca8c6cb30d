from types import SimpleNamespace

import pytest

from pitwatch.flows.notifications.delivery_log import DeliveryLog
from pitwatch.flows.notifications.events import run_events
from pitwatch.flows.options import Outcome
from pitwatch.schemas.summary import Summary, WallSummary
from studies.sites.small import add_survey
from tests.flows.sites import append, edit


@pytest.fixture
def news(site, receiver, command, blank_report):
    """Runs the site, and gives the kinds of event that arrived."""
    append(site / "project.yaml", f"notify: {{webhook: '{receiver.url}'}}\n")

    def run(*flags):
        receiver.received.clear()
        command("run", site, "--direct", *flags)
        return {event["kind"] for message in receiver.received for event in message["events"]}

    run()
    return run


def test_an_alarm_is_sent_once_and_a_failed_delivery_is_retried(site, receiver, news, add_alarming_survey):
    add_alarming_survey(site)
    receiver.status = 503
    assert not news()
    receiver.status = 200
    assert "alarm" in news()
    assert "I1" in receiver.received[0]["text"]
    assert not news()
    add_survey(site, 4, peak_mm=44)
    assert "alarm" not in news()


def test_looking_back_is_not_news(site, news, add_alarming_survey):
    add_alarming_survey(site)
    assert not news("--as-of", "2026-03-04")


def test_a_broken_project_file_is_reported_once_to_its_last_address(site, news):
    edit(site / "project.yaml", "walls:", "walls: [")
    assert news() == {"failure"}
    assert not news()
    edit(site / "project.yaml", "walls: [", "walls:")
    assert not news()
    edit(site / "project.yaml", "walls:", "walls: [")
    assert news() == {"failure"}


def test_only_a_worse_grade_is_news():
    told, sent = DeliveryLog(), []
    for grade in (1, 2, 2, None, 2, 1, 3):
        summary = Summary(project="site", walls=[WallSummary(name="east", grade=grade)])
        sent.append(len(run_events(told, Outcome(SimpleNamespace(failure=None), summary), "en")))
    assert sent == [0, 1, 0, 0, 0, 0, 1]


def test_the_status_leads_each_message_and_a_worse_one_is_news(site, receiver, news, add_alarming_survey):
    add_alarming_survey(site)
    assert {"status", "alarm"} <= news()
    message = receiver.received[0]
    assert message["status"] == "red" and message["text"].startswith(
        "RED pitwatch: Simulated site 0\nRED, in alarm"
    )
