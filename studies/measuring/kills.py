"""Kills a run at a chosen moment, and compares what is left with a clean run."""

import multiprocessing
import shutil
import time
from multiprocessing.connection import Connection
from pathlib import Path

import pitwatch
from pitwatch.store import snapshot
from pitwatch.store.hashing import file_digest
from pitwatch.store.results import Store
from pitwatch.store.verify import find_damage

# Runs start from a process that has imported everything, so that kills fall in the work.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["pitwatch.api", "pitwatch.flows.pipeline", "pitwatch.report.page"])


def _announced_run(folder: Path, pipe: Connection) -> None:
    commit = Store.commit

    def announced_commit(store, manifest):
        pipe.send("commit")
        commit(store, manifest)

    Store.commit, snapshot.STILL_SECONDS = announced_commit, 0
    pipe.send("ready")
    pitwatch.run(folder)


def latest_tables(folder: Path) -> dict[str, str | None]:
    return {path.name: file_digest(path) for path in Store.of(folder).latest.glob("*.parquet")}


def kill_run(folder: Path, after: str, seconds: float) -> bool:
    """Kills it so long after it is `ready`, or begins its `commit`. False if it had ended by then."""
    ours, theirs = _PROCESSES.Pipe(duplex=False)
    run = _PROCESSES.Process(target=_announced_run, args=(folder, theirs))
    run.start()
    theirs.close()
    while ours.recv() != after:
        pass
    time.sleep(seconds)
    run.kill()
    run.join()
    return run.exitcode != 0


def losses(folder: Path, before: dict[str, str | None], clean: dict[str, str | None]) -> list[str]:
    """What is wrong with a killed project, whose tables were `before` and should become `clean`."""
    found = [f"after the kill, {each.path.name} {each.problem}" for each in find_damage(Store.of(folder))]
    if latest_tables(folder) not in (before, clean):
        found.append("latest is neither the old run nor the new")
    pitwatch.run(folder)
    if latest_tables(folder) != clean:
        found.append("the next run differs from a clean one")
    found += [
        f"after the next run, {each.path.name} {each.problem}" for each in find_damage(Store.of(folder))
    ]
    return found


def fresh_copy(source: Path, target: Path) -> Path:
    shutil.rmtree(target, ignore_errors=True)
    return Path(shutil.copytree(source, target))
