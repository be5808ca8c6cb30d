"""Picks from the tables the few figures that stand for a wall on the first screen."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.view import View
from pitwatch.schemas.instruments.kinds import DEFLECTION, RULES, SUPPORT_FORCE
from pitwatch.schemas.summary import Glance
from pitwatch.wording.formats import known

HISTORY_DAYS, HISTORY_POINTS = 60, 30


def glances(view: View) -> Iterator[tuple[str | None, Glance]]:
    """Each wall's figures by its name; then, under None, those of each point of movement on no wall."""
    limits = view.rows("alarm_limits", in_use=True).dropna(subset="last_value")
    limits = limits.assign(share=limits.last_value / limits.limit).sort_values(
        "share", ascending=False, kind="stable"
    )
    moving = limits[limits.rule.isin([code for code, rule in RULES.items() if rule.is_movement])]
    # A wall's row shows how the wall itself moves, and not the ground beside it.
    of_walls = [code for code, rule in RULES.items() if DEFLECTION in (rule, rule.follows)]
    deflecting, loaded = moving[moving.rule.isin(of_walls)], limits[limits.rule == SUPPORT_FORCE.code]
    daily = dict(list(view.rows("daily_movement").groupby(["readings", "instrument"])))
    for wall in view.project.walls:
        own = deflecting[deflecting.instrument.isin(wall.instrument_names)]
        supports = {gauge: support.name for support in wall.supports for gauge in support.gauges}
        gauge = next(loaded[loaded.instrument.isin(supports)].itertuples(), None)
        glance = Glance(
            stage=None if wall.current_stage is None else wall.stages[wall.current_stage].name,
            **(_movement(own.iloc[0], daily) if len(own) else {}),
            support=gauge and supports[gauge.instrument],
            support_kn=gauge and gauge.last_value,
            support_limit_kn=gauge and known(gauge.limit),
        )
        yield wall.name, glance
    for _, row in moving[moving.wall.isna()].iterrows():
        if (row.readings, row.instrument) in daily:
            yield None, Glance(**_movement(row, daily))


def _movement(row: pd.Series, daily: dict[tuple[str, str], pd.DataFrame]) -> dict:
    own = daily[row.readings, row.instrument]
    days = ((own.time - own.time.max()) / pd.Timedelta(days=1)).to_numpy()
    history_mm = np.interp(np.linspace(max(days[0], -HISTORY_DAYS), 0, HISTORY_POINTS), days, own.movement_mm)
    return {
        "instrument": row.instrument,
        "movement_mm": row.last_value,
        "limit_mm": known(row.limit),
        "rate_mm_day": known(row.rate_per_day),
        "days_to_limit": known(row.days_to_limit),
        "history_mm": history_mm.round(1).tolist() if len(own) > 1 else [],
    }
