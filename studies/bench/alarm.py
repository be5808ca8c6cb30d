"""How soon an alarm goes out in a first run of 20 walls."""

import time

from pitwatch.store.snapshot import STILL_SECONDS
from studies.measuring.commands import command_seconds, scratch_folder
from studies.measuring.reporting import print_target
from studies.peers.chat_services import receiving
from studies.sites.many_walls import write_many_walls


def main() -> None:
    for route, flags in (("--direct", ["--direct"]), ("Through Prefect", [])):
        with scratch_folder() as scratch, receiving() as receiver:
            site = write_many_walls(scratch / "site", 20)
            with (site / "project.yaml").open("a", encoding="utf-8") as file:
                file.write(f"notify: {{webhook: '{receiver.url}'}}\n")
                file.write("alarms: {instruments: {W007-CX: {deflection_limit_mm: 1}}}\n")
            start = time.perf_counter() + STILL_SECONDS
            seconds = command_seconds("run", site, *flags)
            assert "W007-CX" in receiver.texts[0]
            sent = receiver.times[0] - start
            print_target(
                f"{route}: sent within a fifth of the run",
                f"{sent:.1f} of {seconds:.0f} s",
                sent <= seconds / 5,
            )


if __name__ == "__main__":
    main()
