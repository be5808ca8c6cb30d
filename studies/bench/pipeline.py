"""The demo's first run, a rerun and a day's update, against an empty Prefect flow."""

import shutil

import pandas as pd

from studies.measuring.commands import command_seconds, empty_flow_seconds, scratch_folder
from studies.measuring.reporting import print_target
from studies.sites.folders import DATA


def main() -> None:
    with scratch_folder() as scratch:
        empty = empty_flow_seconds()
        site = shutil.copytree(DATA / "demo", scratch / "demo")
        tables = {path: pd.read_csv(path, dtype=str) for path in site.glob("monitoring/*/*.csv")}
        last_day = max(table.time.max()[:10] for table in tables.values())
        for path, table in tables.items():
            table[table.time < last_day].to_csv(path, index=False)
        first = command_seconds("run", site)
        rerun = command_seconds("run", site)
        shutil.copytree(DATA / "demo/monitoring", site / "monitoring", dirs_exist_ok=True)
        update = command_seconds("run", site, "--direct")
    measured = f"{rerun:.1f} s against {first:.0f} s, 1/{first / rerun:.0f}"
    print_target("A rerun takes under an eighth of the first run", measured, rerun < first / 8)
    measured = f"{update:.1f} s against {empty:.1f} s, {update / empty:.2f} times"
    print_target("A day's update with --direct beats an empty flow", measured, update < empty)


if __name__ == "__main__":
    main()
