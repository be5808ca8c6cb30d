"""Misses and false alarms together, on simulated walls and on the measured Shanghai pits.

The default seed set none of the rules' constants. `python -m studies.validate.status SEED` scores another.
"""

import shutil
import sys
from collections import Counter

import numpy as np
import pandas as pd

import pitwatch
from studies.measuring.commands import scratch_folder
from studies.measuring.day_by_day import active_alarms_by_day
from studies.measuring.reporting import print_target
from studies.sites.daily import day_of, simulate, write_site
from studies.sites.folders import FIELD_DATA

WALLS = {"healthy": 100, "runaway": 60, "lost_strut": 60}
# Alarms are judged on every day, and the whole pipeline on these, by which each wall is at another point.
WHOLE_RUN_DAYS = (12, 23, 34, 45)


def records_of(kind, seed):
    rng = np.random.default_rng([seed, list(WALLS).index(kind)])
    return [simulate(f"{kind}{number}", kind, rng) for number in range(WALLS[kind])]


def alarms_of(folder, records):
    """Each wall's active alarms on each of its days."""
    last_days = {each.name: each.last_day for each in records}
    days = map(day_of, range(1, max(last_days.values()) + 1))
    replayed = enumerate(active_alarms_by_day(write_site(folder, records), days), 1)
    alarms = pd.concat([rows.assign(day=number) for number, (_, rows) in replayed])
    return alarms[alarms.day <= alarms.wall.map(last_days)]


def caught(folder, records, by_days, what):
    alarms = alarms_of(folder, records)
    due = alarms.wall.map({each.name: each.event_day + by_days for each in records})
    in_time = alarms[(alarms.day <= due) & (alarms.day > due - 1)]
    share, named = (
        in_time.wall.nunique() / len(records),
        in_time[in_time.rule.isin(["accelerating", "support_loss"])],
    )
    speeds = {each.name: each.speed_mm_day for each in records}
    if missed := sorted(round(speeds[name], 1) for name in speeds.keys() - set(in_time.wall) if speeds[name]):
        print(f"- Those that were missed moved, two days ahead, at {missed} mm a day")
    print_target(
        f"95% of {len(records)} {what}",
        f"{share:.0%}, and {named.wall.nunique() / len(records):.0%} by the new sign alone",
        share >= 0.95,
    )


def healthy(folder, records):
    alarms = alarms_of(folder, records)
    red, statuses, codes = set(alarms.wall), Counter(), Counter()
    for day in WHOLE_RUN_DAYS:
        for wall in pitwatch.run(folder, as_of=day_of(day)).summary.walls:
            statuses[wall.status] += 1
            codes.update(reason.code for reason in wall.reasons[:1])
            red |= {wall.name} if wall.status == "red" else set()
    rules = dict(Counter(alarms.drop_duplicates(["wall", "rule"]).rule))
    print_target(
        f"At most 2% of {len(records)} healthy walls are ever red",
        f"{len(red)}; by alarms {rules}",
        len(red) <= 0.02 * len(records),
    )
    share = statuses["green"] / statuses.total()
    print_target(
        f"80% of {statuses.total()} of their days are green",
        f"{share:.0%}; otherwise {dict(codes.most_common())}",
        share >= 0.8,
    )


def shanghai(scratch):
    accelerating, toes = set(), []
    for pit in ("A1", "C2"):
        folder = shutil.copytree(
            FIELD_DATA / "shanghai-pits" / pit, scratch / pit, copy_function=shutil.copyfile
        )
        folder.chmod(0o755)
        tables = pitwatch.run(folder).tables
        days = sorted(set(tables["inclinometers"].time.dt.date))
        for _, alarms in active_alarms_by_day(folder, days):
            accelerating |= set(alarms.instrument[alarms.rule == "accelerating"])
        toes += [
            f"{row.instrument} {row.value:.0f} mm"
            for row in tables["signs"].query("sign == 'toe'").itertuples()
        ]
    print_target(
        "At most one of ten measured tubes is ever called accelerating",
        f"{sorted(accelerating)}",
        len(accelerating) <= 1,
    )
    print_target("Pit C2's four toes are named", ", ".join(toes), len(toes) == 4)


def main(seed: str = "2") -> None:
    with scratch_folder() as scratch:
        caught(scratch / "runaway", records_of("runaway", int(seed)), -2, "runaways are red two days ahead")
        caught(scratch / "lost", records_of("lost_strut", int(seed)), 2, "lost struts are red two days after")
        healthy(scratch / "healthy", records_of("healthy", int(seed)))
        if FIELD_DATA.is_dir():
            shanghai(scratch)


if __name__ == "__main__":
    main(*sys.argv[1:])
