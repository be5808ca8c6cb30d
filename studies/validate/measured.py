"""Forecasts of measured pits, with default settings: each dig from the third, and the next days."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import yaml

import pitwatch
from pitwatch.methods.calibration import trend
from pitwatch.methods.calibration.history import StageIncrement
from pitwatch.methods.monitoring.days_ahead import Recent, quantiles_mm
from studies.measuring.reporting import print_table, print_target
from studies.sites.folders import FIELD_DATA, writable_copy

SITES = {
    "Shanghai A1": ["shanghai-pits/A1"],
    "Shanghai C2": ["shanghai-pits/C2"],
    "Staged walls": ["staged-walls/section-1", "staged-walls/section-2"],
}
FIRST_SCORED = 2


def whole_run(project):
    with tempfile.TemporaryDirectory() as scratch:
        tables = pitwatch.run(writable_copy(FIELD_DATA / project, Path(scratch) / "site"), workers=1).tables
        return {name: tables[name] for name in ("stage_record", "daily_movement")}


def forecasts(project, exponent, measured):
    """Each is a run as of the day on which the stage before ended, with that exponent for the trend."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch, patch.object(trend, "DEPTH_EXPONENT", exponent):
        folder = writable_copy(FIELD_DATA / project, Path(scratch) / "site")
        stages = yaml.safe_load((folder / "project.yaml").read_text(encoding="utf-8"))["walls"][0]["stages"]
        for before, stage in zip(stages[FIRST_SCORED - 1 :], stages[FIRST_SCORED:], strict=False):
            day = before.get("left") or before["reached"] + timedelta(1)
            table = pitwatch.run(folder, as_of=day, workers=1).tables["forecast"]
            rows.append(table[table.stage == stage["name"]])
    return pd.concat(rows).merge(measured)


def depth_exponent(record):
    """The slope of the logarithms of rate on depth, within each wall."""
    levels = [
        StageIncrement(*row)
        for row in record[["from_m", "to_m", "added_mm", "noise_mm", "is_first"]].to_numpy()
    ]
    rates, errors = np.array([trend.log_rate(each) for each in levels]).T
    terms = np.c_[np.log((record.from_m + record.to_m) / 2), pd.get_dummies(record.wall)].astype(float)
    weights = 1 / np.hypot(errors, trend.STAGE_LOG_SD)
    return np.linalg.lstsq(terms * weights[:, None], rates * weights)[0][0]


def scored(table):
    low, middle, high = (table[f"max_deflection_p{each}_mm"] for each in ("05", "50", "95"))
    error, width = middle / table.measured_mm - 1, high / low
    held = table.measured_mm.between(low, high).mean()
    return (
        len(table),
        f"{error.abs().mean():.1%}",
        f"{error.mean():+.1%}",
        f"{held:.0%}",
        f"{width.median():.2f} ({width.mean():.2f})",
    )


def next_days(daily, days):
    """Columns: measured, persistence, the week's line, and our 5, 50 and 95% points."""
    mm = daily.assign(day=daily.time.dt.normalize()).pivot(
        index="day", columns="instrument", values="movement_mm"
    )
    mm, rows = mm.asfreq("D").to_numpy(), []
    for today in range(7, len(mm) - days):
        recent = Recent.of(mm[: today + 1])
        line_mm = mm[today] + recent.features[today, :, 0] + days * recent.features[today, :, 1]
        ours_mm = np.quantile(
            quantiles_mm(recent, np.full(mm.shape[1], today), days), [0.05, 0.5, 0.95], axis=1
        )
        rows.append(np.c_[mm[today + days], mm[today], line_mm, ours_mm.T])
    return np.vstack(rows)[np.isfinite(np.vstack(rows)).all(axis=1)]


def main():
    if not FIELD_DATA.is_dir():
        print("The field data is not beside the checkout.")
        return
    site_of = {project: site for site, projects in SITES.items() for project in projects}
    with ProcessPoolExecutor(2) as pool:
        runs = dict(zip(site_of, pool.map(whole_run, site_of), strict=True))
        fitted = {
            site: np.mean([depth_exponent(runs[each]["stage_record"]) for each in own])
            for site, own in SITES.items()
        }
        print_table(("Site", "Depth exponent"), [(site, f"{each:.2f}") for site, each in fitted.items()])
        others = [np.mean([each for site, each in fitted.items() if site != own]) for own in site_of.values()]
        measured = [measured_peaks(project, run["daily_movement"]) for project, run in runs.items()]
        tables = pool.map(forecasts, site_of, others, measured)
        shipped = pd.concat(pool.map(forecasts, site_of, [trend.DEPTH_EXPONENT] * len(others), measured))
    table = pd.concat(each.assign(site=site) for each, site in zip(tables, site_of.values(), strict=True))
    shanghai = table[table.site.str.startswith("Shanghai")]
    table = pd.concat([table, shanghai.assign(site="Both Shanghai pits"), table.assign(site="All")])
    print_table(
        ("Site", "Model", "Forecasts", "Error", "Bias", "Band holds", "Top over bottom: median (mean)"),
        [(*key, *scored(own)) for key, own in table.groupby(["site", "model"], sort=False)],
    )
    shipped = shipped[shipped.model == "combined"]
    is_shanghai = shipped.wall.isin(shanghai.wall)
    print("With the exponent as shipped, which has seen the Shanghai pits:")
    print(
        "- Shanghai:",
        *scored(shipped[is_shanghai]),
        "\n- Staged walls:",
        *scored(shipped[~is_shanghai]),
        "\n",
    )
    for days in (3, 7):
        pits = {
            site: next_days(runs[SITES[site][0]]["daily_movement"], days) for site in shanghai.site.unique()
        }
        for site, rows in (pits | {"Both": np.vstack(list(pits.values()))}).items():
            kept, line, ours = np.abs(rows[:, [1, 2, 4]] - rows[:, :1]).mean(axis=0)
            gain, held = (
                1 - ours / min(kept, line),
                ((rows[:, 3] <= rows[:, 0]) & (rows[:, 0] <= rows[:, 5])).mean(),
            )
            print_target(
                f"{site}, {days} days ahead: 10% better than persistence and the week's line, with 85-95% "
                f"cover",
                f"{ours:.2f} mm against {kept:.2f} and {line:.2f} in {len(rows)}: {gain:.0%} better, "
                f"{held:.0%} held",
                gain >= 0.1 and 0.85 <= held <= 0.95,
            )


def measured_peaks(project, daily):
    """Each wall's last reading of each stage."""
    rows = []
    for wall in yaml.safe_load((FIELD_DATA / project / "project.yaml").read_text(encoding="utf-8"))["walls"]:
        own = daily[daily.instrument.isin(wall["inclinometers"])]
        for stage in wall["stages"]:
            read = own[own.time.dt.date.between(stage["reached"], stage.get("left", stage["reached"]))]
            rows += [(wall["name"], stage["name"], mm) for mm in read.movement_mm.tail(1)]
    return pd.DataFrame(rows, columns=["wall", "stage", "measured_mm"])


if __name__ == "__main__":
    main()
