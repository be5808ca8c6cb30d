"""A simulated month of kills, full disks, dead receivers, vanished files and a dead Prefect server."""

import errno
import multiprocessing
import os
import socket
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import numpy as np

import pitwatch
from pitwatch.flows.notifications import channels
from pitwatch.store import atomic, snapshot
from studies.measuring.commands import scratch_folder
from studies.measuring.reporting import print_table, print_target
from studies.peers.chat_services import receiving
from studies.sites.small import FIRST_DAY, SURVEYS, add_survey, write_small_site

DAYS, RUNS_A_DAY, GAUGES = 30, 2, 6
TROUBLES = ("none", "kill", "full disk", "dead receiver", "vanished files", "dead Prefect")
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(["pitwatch.api", "pitwatch.flows.pipeline", "pitwatch.report.page"])


def one_run(folder: Path, trouble: str) -> None:
    snapshot.STILL_SECONDS, channels.PAUSES_SECONDS, write = 0, (0.01,), atomic.write_durably

    def full(path, content):
        if folder in path.parents:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, content)

    if trouble == "full disk":
        atomic.write_durably = full
    with socket.socket() as deaf, suppress(Exception):
        deaf.bind(("127.0.0.1", 0))
        if trouble == "dead Prefect":
            os.environ |= {
                "PREFECT_API_URL": f"http://127.0.0.1:{deaf.getsockname()[1]}/api",
                "PREFECT_CLIENT_MAX_RETRIES": "0",
            }
        pitwatch.run(folder, direct=trouble != "dead Prefect", workers=1)


def main() -> None:
    rng, troubles = np.random.default_rng(0), Counter()
    with scratch_folder() as scratch, receiving() as receiver:
        site, aside = write_small_site(scratch / "site"), scratch / "aside"
        with (site / "project.yaml").open("a", encoding="utf-8") as file:
            file.write(f"notify: {{webhook: '{receiver.url}'}}\nalarms: {{force_limit_kn: 1000}}\n")
        (loads := site / "monitoring/support_loads").mkdir()
        is_over, episodes, after_kill = np.zeros(GAUGES, bool), Counter(), []

        def run(trouble):
            receiver.status = 503 if trouble == "dead receiver" else 200
            if trouble == "vanished files":
                (site / "monitoring").rename(aside)
            process, count = _PROCESSES.Process(target=one_run, args=(site, trouble)), len(receiver.received)
            process.start()
            process.join(rng.uniform(0.1, 3) if trouble == "kill" else None)
            process.kill()
            process.join()
            if trouble == "kill":
                after_kill.extend(receiver.received[count:][-1:])
            if trouble == "vanished files":
                aside.rename(site / "monitoring")

        run("none")
        for day in range(3, 3 + DAYS):
            was_over, is_over = is_over, rng.random(GAUGES) < np.where(is_over, 0.5, 0.15)
            episodes.update(f"G{number}" for number in np.flatnonzero(is_over & ~was_over))
            forces_kn = np.where(is_over, 1040, 940) + rng.uniform(0, 20, GAUGES)
            rows = [
                f"G{number},{FIRST_DAY + timedelta(day)},{each:.1f}\n"
                for number, each in enumerate(forces_kn)
            ]
            (loads / f"day-{day}.csv").write_text(
                "".join(["instrument,time,force_kn\n", *rows]), encoding="utf-8"
            )
            if day % 6 == 0:
                add_survey(site, day)
            for trouble in rng.choice(TROUBLES, RUNS_A_DAY):
                troubles[str(trouble)] += 1
                run(trouble)
        run("none")
        assert (site / SURVEYS).exists()

    def alarms(messages):
        return Counter(
            event["subject"] for each in messages for event in each["events"] if event["kind"] == "alarm"
        )

    heard = alarms(receiver.received)
    print_table(("Trouble", "Runs"), troubles.items())
    print_target(
        "Every episode is delivered",
        f"{(episodes & heard).total()} of {episodes.total()}",
        not episodes - heard,
    )
    print_target(
        "None is repeated but after a kill",
        f"{(heard - episodes).total()} repeats",
        not heard - episodes - alarms(after_kill),
    )


if __name__ == "__main__":
    main()
