"""Where to send news of alarms, worse grades and failed runs."""

from pydantic import field_validator

from pitwatch.schemas.project.base import Name, Settings


class Notify(Settings):
    """Where to send news of alarms, worse grades and failed runs."""

    webhook: Name | None = None
    """An http or https address that is sent JSON. The audit trail keeps this file: put secrets in a block."""
    block: Name | None = None
    """A Prefect notification block, as `type/name`. Only runs through Prefect can reach it."""

    @field_validator("webhook")
    @classmethod
    def _web_address(cls, address: str | None) -> str | None:
        if address and not address.startswith(("http://", "https://")):
            raise ValueError("give an address that starts with http:// or https://")
        return address

    @field_validator("block")
    @classmethod
    def _slug(cls, slug: str | None) -> str | None:
        if slug and slug.count("/") != 1:
            raise ValueError("give the block's type and name, such as slack-webhook/site-alarms")
        return slug
