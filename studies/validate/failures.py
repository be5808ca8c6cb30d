"""The test for acceleration on measured ground: slopes that failed, quiet years, and a pit that stood.

Each series is judged as a point on no wall, and as one on a wall that is at rest.
"""

from datetime import timedelta

import numpy as np
import pandas as pd

from pitwatch.assessment.instruments import LEAST_SD_SHARE
from pitwatch.methods.monitoring.acceleration import accelerations
from pitwatch.methods.monitoring.series import Series
from pitwatch.schemas.instruments.kinds import SETTLEMENTS
from studies.measuring.reporting import print_target
from studies.sites.folders import FIELD_DATA

QUIET_MM = 50


def judged(rows, column, is_at_rest):
    """The time of each day's value, and the acceleration that was found then."""
    depths_m = rows.depth_m.to_numpy() if "depth_m" in rows else np.zeros(len(rows))
    read = Series.of(rows.time.to_numpy(), depths_m, rows[column].to_numpy(float)).without_lone_points()
    series, least_sd = read.without_cycles(), LEAST_SD_SHARE * SETTLEMENTS.noise_floor
    found = accelerations(series, np.zeros(len(series), int), np.full(len(series), is_at_rest), least_sd)
    return list(zip(series.moments, found, strict=True))


def read(name):
    return pd.read_csv(FIELD_DATA / name, parse_dates=["time"])


def failures(is_at_rest):
    """For each slope that is read to the end: whether it is red two days ahead, and how its dates fare."""
    readings, rows = read("failures/readings.csv"), []
    for name, time in pd.read_csv(FIELD_DATA / "failures/failures.csv")[["name", "failure_time"]].to_numpy():
        own, end = readings[readings.instrument == name], pd.Timestamp(time)
        if end - own.time.max() < timedelta(days=2):
            is_red = judged(own[own.time <= end - timedelta(days=2)], "displacement_mm", is_at_rest)[-1][1]
            dated = [
                ((end - when) / timedelta(days=1), found.days_left)
                for when, found in judged(own, "displacement_mm", is_at_rest)
                if found and found.days_left and end - when <= timedelta(days=14)
            ]
            held = [soonest <= left <= latest for left, (soonest, _, latest) in dated]
            rows.append((name, bool(is_red), int(sum(held)), len(held)))
    return rows


def quiet_years(is_at_rest):
    """Whether each quiet year is ever red."""
    years = read("cleveland-corral.csv").groupby(["instrument", "water_year"])
    return {
        name: any(found for _, found in judged(rows, "displacement_mm", is_at_rest))
        for name, rows in years
        if np.ptp(rows.displacement_mm) < QUIET_MM
    }


def main() -> None:
    if not FIELD_DATA.is_dir():
        print("The field data is not beside the checkout.")
        return
    for is_at_rest, setting in ((False, "With no wall"), (True, "On a wall at rest")):
        rows, quiet = failures(is_at_rest), quiet_years(is_at_rest)
        red, held, dated = (sum(column) for column in list(zip(*rows, strict=True))[1:])
        print_target(f"{setting}: {len(rows)} failures are red two days ahead", f"{rows}", red == len(rows))
        print_target(f"{setting}: 80% of the date ranges hold", f"{held} of {dated}", held >= 0.8 * dated)
        names = [name for name, is_red in quiet.items() if is_red]
        print_target(f"{setting}: at most 1 of {len(quiet)} quiet years is red", f"{names}", len(names) <= 1)
    for name, column in (
        ("buildings", "settlement_mm"),
        ("ground", "settlement_mm"),
        ("tops", "movement_mm"),
    ):
        points = read(f"pit-2015/{name}.csv").groupby("instrument")
        red = [point for point, rows in points if any(found for _, found in judged(rows, column, False))]
        print(f"- Of {points.ngroups} points in the 2015 pit's {name}, these are ever red: {red}")


if __name__ == "__main__":
    main()
