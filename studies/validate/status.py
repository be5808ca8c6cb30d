"""Misses and false alarms together, on simulated walls and on the measured Shanghai pits.

The default seeds set none of the rules' constants. To score others for the healthy and the failing walls:
`python -m studies.validate.status SEED SEED`.
"""

import shutil
import sys
from collections import Counter

import numpy as np
import pandas as pd

import pitwatch
from studies.measuring.commands import scratch_folder
from studies.measuring.day_by_day import instrument_reasons_by_day
from studies.measuring.reporting import print_target
from studies.sites.daily import day_of, simulate, write_site
from studies.sites.folders import FIELD_DATA

WALLS = {"healthy": 100, "runaway": 60, "lost_strut": 60}
# Alarms are judged on every day, and the whole pipeline on these, by which each wall is at another point.
WHOLE_RUN_DAYS = (12, 23, 34, 45)


def records_of(kind, seed):
    rng = np.random.default_rng([seed, list(WALLS).index(kind)])
    return [simulate(f"{kind}{number}", kind, rng) for number in range(WALLS[kind])]


def reasons_of(folder, records, days):
    """The reasons from each wall's instruments on those of the days on which it was read."""
    last_days = {each.name: each.last_day for each in records}
    replayed = zip(
        days, instrument_reasons_by_day(write_site(folder, records), map(day_of, days)), strict=True
    )
    reasons = pd.concat([rows.assign(day=number) for number, (_, rows) in replayed])
    return reasons[reasons.day <= reasons.wall.map(last_days)]


def caught(folder, records, aims):
    """Each aim is the days after the event, the statuses that count, the wanted share, and its words."""
    reasons = reasons_of(
        folder, records, sorted({int(each.event_day + aim[0]) for each in records for aim in aims})
    )
    for days, statuses, wanted, what in aims:
        due = reasons.wall.map({each.name: int(each.event_day + days) for each in records})
        count = reasons[(reasons.day == due) & reasons.status.isin(statuses)].wall.nunique()
        print_target(f"{wanted:.0%} of {len(records)} {what}", f"{count}", count >= wanted * len(records))


def healthy(folder, records):
    reasons = reasons_of(folder, records, range(1, max(each.last_day for each in records) + 1))
    alarms = reasons[reasons.status == "red"]
    red, statuses, codes = set(alarms.wall), Counter(), Counter()
    for day in WHOLE_RUN_DAYS:
        for wall in pitwatch.run(folder, as_of=day_of(day)).summary.walls:
            statuses[wall.status] += 1
            codes.update(reason.code for reason in wall.reasons[:1])
            red |= {wall.name} if wall.status == "red" else set()
    rules = dict(Counter(alarms.drop_duplicates(["wall", "code"]).code))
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
        accelerating |= set(tables["alarms"].query("rule == 'accelerating'").instrument)
        toes += [
            f"{row.instrument} {row.value:.0f} mm"
            for row in tables["signs"].query("sign == 'toe'").itertuples()
        ]
    print_target(
        "At most one of ten measured inclinometers is ever called accelerating",
        f"{sorted(accelerating)}",
        len(accelerating) <= 1,
    )
    print_target("Pit C2's four toes are named", ", ".join(toes), len(toes) == 4)


def failing(scratch, seed):
    ahead = [
        (-2, ["amber", "red"], 0.95, "runaways are amber or red two days ahead"),
        (-1, ["red"], 0.9, "runaways are red a day ahead"),
    ]
    caught(scratch / "runaway", records_of("runaway", seed), ahead)
    after = [(2, ["red"], 1.0, "lost struts are red two days after")]
    caught(scratch / "lost", records_of("lost_strut", seed), after)


def main(seed: str = "2", failing_seed: str = "3") -> None:
    with scratch_folder() as scratch:
        failing(scratch, int(failing_seed))
        healthy(scratch / "healthy", records_of("healthy", int(seed)))
        if FIELD_DATA.is_dir():
            shanghai(scratch)


if __name__ == "__main__":
    main(*sys.argv[1:])
