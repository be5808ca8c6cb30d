import pytest

from pitwatch.flows.notifications import channels
from studies.peers.chat_services import receiving


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(channels, "PAUSES_SECONDS", (0.01, 0.01))
    monkeypatch.setattr(channels, "_failed_at", {})
    with receiving() as server:
        yield server
