"""Where to send news of alarms, worse grades and failed runs."""

from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from pitwatch.schemas.project.base import Name, Settings

ServiceName = Literal["json", "slack", "teams", "feishu", "dingtalk", "wecom"]


class Notify(Settings):
    """Where to send news of alarms, worse grades and failed runs."""

    webhook: Name | None = None
    """An http or https address to post to. The audit trail keeps this file: put secrets in a block."""
    service: ServiceName | None = None
    """Whose webhook it is. Default: from the address, else `json`."""
    secret: Name | None = None
    """The signing secret of a Feishu or DingTalk robot. Default: `PITWATCH_WEBHOOK_SECRET`."""
    remind_hours: float = Field(12.0, ge=0)
    """A red that nobody has acknowledged is sent again after this long; 0 for never."""
    heartbeat: Name | None = None
    """An address that is called after each good run, for a service that notices silence."""
    block: Name | None = None
    """A Prefect notification block, as `type/name`. Only runs through Prefect can reach it."""

    @field_validator("webhook", "heartbeat")
    @classmethod
    def _web_address(cls, address: str | None) -> str | None:
        if address and not address.startswith(("http://", "https://")):
            raise ValueError("give an address that starts with http:// or https://")
        if address and not urlsplit(address).hostname:
            raise ValueError("the address has no host; check it")
        return address

    @field_validator("block")
    @classmethod
    def _slug(cls, slug: str | None) -> str | None:
        if slug and slug.count("/") != 1:
            raise ValueError("give the block's type and name, such as slack-webhook/site-alarms")
        return slug
