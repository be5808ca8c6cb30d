"""Kills a run at a chosen moment, and compares what is left with a clean run."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from pitwatch.store.hashing import file_digest
from pitwatch.store.results import Store
from pitwatch.store.verify import find_damage

# Imports first, so that the moment of the kill falls in the run and not in Python's start.
_READY_THEN_RUN = """
import sys, pitwatch.api, pitwatch.flows.pipeline, pitwatch.report.page, pitwatch.store.snapshot
pitwatch.store.snapshot.STILL_SECONDS = 0
from pitwatch.store.results import Store
commit = Store.commit
def announced(store, manifest):
    print("commit", flush=True)
    commit(store, manifest)
Store.commit = announced
print("ready", flush=True)
pitwatch.api.run(sys.argv[1])
"""


def latest_tables(folder: Path) -> dict[str, str | None]:
    return {path.name: file_digest(path) for path in Store.of(folder).latest.glob("*.parquet")}


def kill_run(folder: Path, after: str, seconds: float) -> bool:
    """Kills it so long after it is `ready`, or begins its `commit`. False if it had ended by then."""
    with subprocess.Popen([sys.executable, "-c", _READY_THEN_RUN, folder], stdout=subprocess.PIPE) as run:
        for line in run.stdout or ():
            if line.decode().strip() == after:
                break
        time.sleep(seconds)
        run.kill()
    return run.returncode != 0


def losses(folder: Path, before: dict[str, str | None], clean: dict[str, str | None]) -> list[str]:
    """What is wrong with a killed project, whose tables were `before` and should become `clean`."""
    from pitwatch.api import run

    found = [f"after the kill, {each.path.name} {each.problem}" for each in find_damage(Store.of(folder))]
    if latest_tables(folder) not in (before, clean):
        found.append("latest is neither the old run nor the new")
    run(folder)
    if latest_tables(folder) != clean:
        found.append("the next run differs from a clean one")
    found += [
        f"after the next run, {each.path.name} {each.problem}" for each in find_damage(Store.of(folder))
    ]
    return found


def fresh_copy(source: Path, target: Path) -> Path:
    shutil.rmtree(target, ignore_errors=True)
    return Path(shutil.copytree(source, target))
