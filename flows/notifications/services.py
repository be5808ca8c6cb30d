"""Each chat service's payload, signature, size limit and way of refusing.

Apprise is not used for these: it takes any 200 from DingTalk or WeCom as delivered.
"""

import base64
import hmac
import json
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from pitwatch.schemas.project.notify import ServiceName

Message = dict[str, Any]
# By the codes of Feishu, DingTalk and WeCom.
BUSY_CODES = {11232, 130101, 410100, 45009, -1}


@dataclass(frozen=True)
class Refusal:
    why: str
    is_passing: bool = False


@dataclass(frozen=True)
class Service:
    request: Callable[[str, Message, str | None], tuple[str, dict[str, Any]]]
    """From the address, the message and the secret: the address to post to, and the body."""
    accepts: Callable[[str], bool]
    """From the body of a successful answer that has no error code."""
    most_text_bytes: int
    hosts: tuple[str, ...] = ()

    def refusal(self, status: int, body: str) -> Refusal | None:
        """It holds nothing of the body but a code, since a service may repeat the address there."""
        if code := _error_code(body):
            return Refusal(f"it answered with the error code {code}", code in BUSY_CODES or status == 429)
        if not 200 <= status < 300:
            return Refusal(f"it answered {status}", status in (408, 429) or status >= 500)
        if not self.accepts(body.strip()):
            return Refusal("it did not confirm the message", "429" in body)
        return None


def inert(text: str) -> str:
    """No mention, tag or link can be left in it. A space of no width breaks an address."""
    text = text.translate(str.maketrans("<>@", "\uff1c\uff1e\uff20"))
    return re.sub(r"(?<=:)(?=//)|(?<=\w\.)(?=[A-Za-z]{2})|(?<=\])(?=\()|(?<=&)(?=[\w#]+;)", "\u200b", text)


def _answer(body: str) -> dict[str, Any]:
    try:
        answer = json.loads(body)
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}


def _error_code(body: str) -> int | None:
    answer = _answer(body)
    codes = (answer.get(key) for key in ("errcode", "code", "StatusCode"))
    return next((code for code in codes if isinstance(code, int) and code and not 200 <= code < 300), None)


def _has_no_error(body: str) -> bool:
    answer = _answer(body)
    return (
        answer.get("ok") is not False
        and answer.get("success") is not False
        and not answer.get("error")
        and not answer.get("errors")
    )


def _confirms(body: str) -> bool:
    return any(_answer(body).get(key) == 0 for key in ("errcode", "code", "StatusCode"))


def _signature(key: str, message: str) -> str:
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).decode()


def _slack(address: str, message: Message, secret: str | None) -> tuple[str, dict[str, Any]]:
    text = inert(message["text"])
    section = {"type": "section", "text": {"type": "plain_text", "text": text, "emoji": False}}
    return address, {"text": text.replace("&", "&amp;"), "mrkdwn": False, "blocks": [section]}


def _teams(address: str, message: Message, secret: str | None) -> tuple[str, dict[str, Any]]:
    # Unlike a TextBlock, a TextRun has no Markdown.
    lines = [
        {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
        for line in inert(message["text"]).splitlines()
    ]
    card = {"type": "AdaptiveCard", "version": "1.2", "body": lines}
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return address, {"type": "message", "attachments": [attachment]}


def _feishu(address: str, message: Message, secret: str | None) -> tuple[str, dict[str, Any]]:
    seconds = str(int(time.time()))
    signed = {"timestamp": seconds, "sign": _signature(f"{seconds}\n{secret}", "")} if secret else {}
    return address, {"msg_type": "text", "content": {"text": inert(message["text"])}, **signed}


def _dingtalk(address: str, message: Message, secret: str | None) -> tuple[str, dict[str, Any]]:
    if secret:
        milliseconds = str(int(1000 * time.time()))
        signed = {"timestamp": milliseconds, "sign": _signature(secret, f"{milliseconds}\n{secret}")}
        address += ("&" if "?" in address else "?") + urlencode(signed)
    return _wecom(address, message, None)


def _wecom(address: str, message: Message, secret: str | None) -> tuple[str, dict[str, Any]]:
    return address, {"msgtype": "text", "text": {"content": inert(message["text"])}}


# Slack takes 3,000 characters in a section and WeCom 2,048 bytes of text. The others take about 20 kB in all.
SERVICES: dict[ServiceName, Service] = {
    "json": Service(lambda address, message, secret: (address, message), _has_no_error, 1_000_000),
    "slack": Service(_slack, "ok".__eq__, 3000, ("hooks.slack.com", "hooks.slack-gov.com")),
    "teams": Service(
        _teams,
        ("", "1").__contains__,
        6000,
        ("webhook.office.com", "logic.azure.com", "api.powerplatform.com"),
    ),
    "feishu": Service(_feishu, _confirms, 15_000, ("open.feishu.cn", "open.larksuite.com")),
    "dingtalk": Service(_dingtalk, _confirms, 15_000, ("oapi.dingtalk.com",)),
    "wecom": Service(_wecom, _confirms, 2048, ("qyapi.weixin.qq.com",)),
}


def service_for(address: str, name: ServiceName | None) -> Service:
    host = "." + re.split(r"[/:?#]", address.partition("://")[2])[0].lower()
    known = (each for each in SERVICES.values() if host.endswith(tuple(f".{own}" for own in each.hosts)))
    return SERVICES[name] if name else next(known, SERVICES["json"])
