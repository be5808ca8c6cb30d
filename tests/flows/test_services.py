import logging
import re
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from pitwatch.flows.notifications import channels
from pitwatch.flows.notifications.notifier import Notifier
from pitwatch.flows.notifications.services import SERVICES, service_for
from pitwatch.flows.options import Observer, Options, Refused
from pitwatch.schemas.summary import ActiveAlarm
from studies.peers import chat_services
from tests.intake.files import write_project

NAME = "<!channel> <at user_id='all'> @all [here](http://evil.example) www.evil.example"


def project(tmp_path, receiver, service, **keys):
    notify = {
        "webhook": f"{receiver.root}/{service}?key=TOKEN",
        "service": service,
        "secret": chat_services.SECRET,
    }
    return write_project(tmp_path, {"name": NAME, "notify": notify | keys}, {})


@pytest.mark.parametrize("service", chat_services.SERVICES)
def test_each_service_takes_every_alarm_within_its_limit_and_no_name_is_a_mention(
    tmp_path, receiver, service
):
    known = {"rule": "deflection", "since": "2026-01-01", "value": 2, "limit": 1, "unit": "mm"}
    alarms = [
        ActiveAlarm(
            id=f"{n}", instrument=f"{n}", message=f"#{n}# " + "位移" * (9000 if n == 5 else 60), **known
        )
        for n in range(70)
    ]
    Notifier(project(tmp_path, receiver, service), Options(), Observer()).after_run(
        Refused((), tuple(alarms))
    )
    said = "\n".join(receiver.texts)
    assert re.findall(r"#(\d+)#", said) == [str(n) for n in range(70)]
    assert not re.search(r"[<>@]|://|\]\(|\w\.example", said)


@pytest.mark.parametrize(
    ("service", "keys", "why"),
    [
        ("feishu", {"secret": "wrong"}, "19021"),
        ("dingtalk", {"secret": "wrong"}, "310000"),
        ("wecom", {"service": "json"}, "40008"),
        ("teams", {"service": "slack"}, "did not confirm"),
    ],
)
def test_a_200_with_an_error_in_it_is_a_refusal(tmp_path, receiver, command, service, keys, why):
    write_project(
        tmp_path,
        {"notify": {"webhook": f"{receiver.root}/{service}?key=TOKEN", "service": service} | keys},
        {},
    )
    code, said = command("notify", tmp_path, "--test")
    assert (code, receiver.received) == (1, [])
    assert why in said
    assert "TOKEN" not in said


def test_a_busy_service_is_tried_again(tmp_path, receiver, command):
    receiver.refusals = [(503, ""), (200, '{"errcode": 45009}')]
    assert command("notify", project(tmp_path, receiver, "wecom"), "--test")[0] == 0
    assert len(receiver.received) == 1


@pytest.mark.parametrize(
    ("address", "service"),
    [
        ("https://hooks.slack.com/services/a", "slack"),
        ("https://firm.webhook.office.com/a", "teams"),
        ("https://qyapi.weixin.qq.com/cgi-bin/webhook/send?key=a", "wecom"),
        ("https://example.com/hooks.slack.com", "json"),
    ],
)
def test_the_address_names_the_service(address, service):
    assert service_for(address, None) is SERVICES[service]


def test_a_failing_block_shows_its_address_nowhere(monkeypatch, receiver, caplog):
    import httpx
    from prefect.blocks.core import Block

    def notify(text, subject):
        httpx.post(f"{receiver.url}/TOKEN", json={}, trust_env=False).raise_for_status()

    receiver.status = 500
    monkeypatch.setattr(
        Block, "load", lambda slug: SimpleNamespace(raise_on_failure=nullcontext, notify=notify)
    )
    caplog.set_level(logging.DEBUG)
    with pytest.raises(channels.Undelivered) as caught:
        channels.channels_of(channels.Notify(block="a/b"))["block"].send({"text": "", "project": ""})
    assert "500" in str(caught.value)
    assert "TOKEN" not in f"{caught.value} {caplog.text}"
