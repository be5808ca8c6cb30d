"""The forecast trough against the measured settlement of two sections, and the wall beside it."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import pitwatch
from studies.measuring.reporting import print_table
from studies.sites.folders import FIELD_DATA, writable_copy

FIRST_SCORED_DIG = 3
CASES = {
    "Empirical, from the tube alone": (["springs"], False),
    "Empirical, with earlier settlements": (["springs"], True),
    "Hardening, from the tube alone": (["springs", "hardening"], False),
    "Hardening, with earlier settlements": (["springs", "hardening"], True),
}


def one_section(section):
    measured = pd.read_csv(FIELD_DATA / "staged-walls-settlements.csv").query(f"section == {section}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = writable_copy(FIELD_DATA / "staged-walls" / f"section-{section}", Path(scratch) / "site")
        keys = yaml.safe_load((folder / "project.yaml").read_text(encoding="utf-8"))
        (wall,) = keys["walls"]
        days = {number: stage["reached"] for number, stage in enumerate(wall["stages"], 1)}
        (folder / "monitoring/settlements").mkdir()
        readings = measured.assign(
            time=measured.stage.map(days), instrument=[f"D{each}" for each in measured.distance_m]
        )
        readings[["instrument", "time", "settlement_mm"]].to_csv(
            folder / "monitoring/settlements/all.csv", index=False
        )
        rows = []
        for label, (models, uses_points) in CASES.items():
            wall |= {
                "models": models,
                "settlement_points": dict(zip(readings.instrument, readings.distance_m.tolist(), strict=True))
                if uses_points
                else {},
            }
            (folder / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
            for dig in range(FIRST_SCORED_DIG, len(days) + 1):
                tables = pitwatch.run(folder, as_of=days[dig - 1] + timedelta(1), workers=1).tables
                trough, own = (
                    tables["forecast_trough"].query(f"stage == 'dig {dig}'"),
                    measured[measured.stage == dig],
                )
                points = [
                    np.interp(own.distance_m, trough.distance_m, trough[f"settlement_p{each}_mm"])
                    for each in ("05", "50", "95")
                ]
                rows += [
                    (label, trough.source.iloc[0], *row)
                    for row in zip(own.settlement_mm, *points, strict=True)
                ]
    return pd.DataFrame(rows, columns=["case", "source", "measured", "low", "median", "high"])


def main():
    with ProcessPoolExecutor(2) as pool:
        table = pd.concat(pool.map(one_section, (1, 2)))
    table = table.assign(
        error=table["median"] / table.measured - 1, held=table.measured.between(table.low, table.high)
    )
    print_table(
        (
            "Trough",
            "Points",
            "From the hardening model",
            "Mean absolute error",
            "Mean signed error",
            "Band holds",
        ),
        (
            (
                case,
                len(own),
                (own.source == "hardening").sum(),
                f"{own.error.abs().mean():.0%}",
                f"{own.error.mean():+.0%}",
                f"{own.held.mean():.0%}",
            )
            for case, own in table.groupby("case", sort=False)
        ),
    )


if __name__ == "__main__":
    main()
