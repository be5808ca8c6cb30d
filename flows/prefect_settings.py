"""The environment that Prefect must find when it is first imported."""

import atexit
import os
import shutil
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
}


def prepare_environment() -> None:
    for name, value in _DEFAULTS.items():
        if _setting(name) is None:
            os.environ[name] = value
    if not _is_writable(prefect_home()):
        # As in a container with no home folder. The run's history then ends with it.
        os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="pitwatch-prefect-")
        atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], True)
    for name in ("NO_PROXY", "no_proxy"):
        hosts = [
            *(os.environ.get(name) or os.environ.get(name.swapcase(), "")).split(","),
            "127.0.0.1",
            "localhost",
        ]
        os.environ[name] = ",".join(dict.fromkeys(filter(None, hosts)))


def prefect_home() -> Path:
    home = Path(_setting("PREFECT_HOME") or "~/.prefect")
    with suppress(RuntimeError):
        return home.expanduser()
    return home


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        if folder.parts[0] != "~":
            folder.mkdir(parents=True, exist_ok=True)
            return os.access(folder, os.W_OK)
    return False


def configured_api_url() -> str | None:
    """Found without importing Prefect."""
    if url := _setting("PREFECT_API_URL"):
        return url
    profiles = _toml(Path(_setting("PREFECT_PROFILES_PATH") or prefect_home() / "profiles.toml"))
    active = os.environ.get("PREFECT_PROFILE") or profiles.get("active")
    return profiles.get("profiles", {}).get(active, {}).get("PREFECT_API_URL")


def _setting(name: str) -> str | None:
    """In Prefect's own order: the environment, then .env, prefect.toml and pyproject.toml in this folder."""
    if name in os.environ:
        return os.environ[name]
    if Path(".env").is_file() and name.startswith("PREFECT_"):
        from dotenv import dotenv_values

        with suppress(OSError, ValueError):
            if value := {key.upper(): each for key, each in dotenv_values(".env").items()}.get(name):
                return value
    tables = _toml(Path("prefect.toml")), _toml(Path("pyproject.toml")).get("tool", {}).get("prefect", {})
    return next(
        (value for table in tables for key, value in _flattened("PREFECT", table) if key == name), None
    )


def _flattened(prefix: str, table: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        name = f"{prefix}_{key.upper()}"
        yield from _flattened(name, value) if isinstance(value, dict) else [(name, str(value))]


def _toml(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return tomllib.loads(path.read_text(encoding="utf-8"))
    return {}
