"""Stage: the next fortnight of every instrument of movement. It uses no model of a wall."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.monitoring.days_ahead import MEMORY_DAYS, MONTH_DAYS, Recent, exceedance, quantiles_mm
from pitwatch.schemas.instruments.kinds import RULES
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.tasks.stage import Context, Stage

HORIZON_DAYS = 14
MOVEMENTS = [code for code, rule in RULES.items() if rule.is_movement]


def _forecasts(context: Context) -> Iterator[dict[str, Any]]:
    limits = context.rows("alarm_limits", in_use=True)
    for readings, rows in context.tables["daily_movement"].groupby("readings"):
        rows = rows[rows.time >= rows.time.max() - pd.Timedelta(days=MEMORY_DAYS + MONTH_DAYS + HORIZON_DAYS)]
        grid = rows.assign(day=rows.time.dt.normalize()).pivot(
            index="day", columns="instrument", values="movement_mm"
        )
        grid = grid.asfreq("D")
        last = len(grid) - 1 - np.isfinite(grid.to_numpy())[::-1].argmax(axis=0)
        recent, days = Recent.of(grid.to_numpy()), np.arange(1, HORIZON_DAYS + 1)
        points_mm = np.maximum(0, np.stack([quantiles_mm(recent, last, int(each)) for each in days], axis=1))
        own = limits[limits.readings == readings]
        levels = own[own.rule.isin(MOVEMENTS)].set_index("instrument").reindex(grid.columns)
        bands = np.quantile(points_mm, [0.05, 0.5, 0.95], axis=-1).reshape(3, -1)
        table = pd.DataFrame(
            {
                "readings": readings,
                "instrument": grid.columns.repeat(HORIZON_DAYS),
                "days": np.tile(days, len(last)),
                "day": grid.index[last].repeat(HORIZON_DAYS) + pd.to_timedelta(np.tile(days, len(last)), "D"),
                **dict(zip(band_columns("movement", "mm"), bands, strict=True)),
                "amber_probability": exceedance(points_mm, levels.amber.to_numpy(float)).ravel(),
                "red_probability": exceedance(points_mm, levels.limit.to_numpy(float)).ravel(),
            }
        )
        is_current = np.repeat(len(grid) - last <= HORIZON_DAYS, HORIZON_DAYS) & table.instrument.isin(
            own.instrument
        )
        yield from table[is_current & np.isfinite(bands[1])].to_dict("records")


DAYS_AHEAD = Stage(
    "days_ahead",
    lambda context: {"days_ahead": list(_forecasts(context))},
    writes=("days_ahead",),
    reads=("daily_movement", "alarm_limits"),
)
