"""Buildings and pairs of points, as instruments whose readings are those of their settlement points."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from pitwatch.assessment.instruments import Instrument, Instruments, Readings
from pitwatch.assessment.limits import Place
from pitwatch.methods.monitoring.series import Series
from pitwatch.schemas.instruments.kinds import SETTLEMENTS, TILT
from pitwatch.schemas.project.alarms import InstrumentLimits
from pitwatch.schemas.project.root import Project


def structures_of(project: Project, instruments: Instruments, day: date) -> Iterator[Instrument]:
    """Each has only the rules for which it has a limit, since its points are watched in their own right."""
    alarms, settlement = project.alarms, SETTLEMENTS.rules[0]
    wanted: list[tuple[str, dict[str, float], float | None, float | None, list[Place]]] = [
        (name, dict(zip(pair.points, (0.0, pair.spacing_m), strict=True)), None, pair.tilt_limit, [])
        for name, pair in alarms.tilts.items()
    ] + [
        (
            each.name,
            each.own_points(wall.settlement_points),
            each.settlement_limit_mm,
            each.tilt_limit,
            [Place(wall)],
        )
        for wall in project.walls
        for each in wall.buildings
    ]
    taken = {name for table, name in instruments if table == SETTLEMENTS.table}
    for name, points_m, limit_mm, tilt_limit, places in wanted:
        read = [
            (instruments[key].usable.daily(), at_m)
            for point, at_m in points_m.items()
            if (key := (SETTLEMENTS.table, point)) in instruments
        ]
        read = [(series, at_m) for series, at_m in read if len(series)]
        if not read:
            continue
        # The points of one round are levelled at different hours.
        days = np.concatenate([series.times.astype("datetime64[D]") for series, _ in read]).astype(
            "datetime64[us]"
        )
        along_m = np.concatenate([np.full(len(series), at_m) for series, at_m in read])
        series = Series.of(days, along_m, np.concatenate([series.values[:, 0] for series, _ in read]))
        label = f"{name} ({places[0].wall.name if places else TILT.code})" if name in taken else name
        taken.add(label)
        given = {"settlement_limit_mm": limit_mm, "tilt_limit": tilt_limit}
        own = alarms.instruments.get(name, InstrumentLimits()).model_copy(
            update={k: v for k, v in given.items() if v}
        )
        own_project = project.model_copy(
            update={"alarms": alarms.model_copy(update={"instruments": {label: own}})}
        )
        rules = (settlement,) * bool(limit_mm) + (TILT,) * (len(series.points_m) > 1)
        found = Instrument(
            label, replace(SETTLEMENTS, rules=rules), Readings(series, series), own_project, places, day
        )
        is_limited = any(rule.code in found.limits(None) for rule in rules)
        if is_limited or (rules and not places):
            yield found
