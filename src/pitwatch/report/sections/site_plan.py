"""The site from above. Each status has a shape and a dash of its own, so colour is never needed."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from pitwatch.report.blocks import Figure
from pitwatch.report.overview import wall_anchors
from pitwatch.report.pens import PALE, STATUS_PENS
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.view import View
from pitwatch.schemas.summary import STATUSES, Status, Summary

WIDTH_PX = 560
# Of more instruments than this, only those that are not green are named.
MOST_NAMED = 24


def site_plan(summary: Summary, view: View) -> Iterator[Figure]:
    plan, anchors = view.project.plan, wall_anchors(summary)
    points = np.array(
        [
            *chain(*plan.walls.values(), *plan.buildings.values()),
            *plan.instruments.values(),
            *plan.faces.values(),
        ]
    )
    if not len(points):
        return
    # A national grid's seven digits would crowd the axes.
    origin_m, span_m = 1000 * np.trunc(points.min(axis=0) / 1000) + 0.0, np.ptp(points, axis=0) + 1
    least_m = points.min(axis=0) - origin_m
    plot = Plot(
        view.say("East (m)"),
        view.say("North (m)"),
        height=float(np.clip(60 + 480 * span_m[1] / span_m[0], 220, 420)),
        width=WIDTH_PX,
        left=44,
    )
    plot.has_grid = False
    plot.x.take(least_m[0] + span_m[0] * np.array([-0.08, 1.12]))
    plot.y.take(least_m[1] + span_m[1] * np.array([-0.05, 1.08]))
    used: set[Status] = set()

    def place(
        name: str, status: Status, link: str, at_m: np.ndarray, size: float, is_named: bool = True
    ) -> None:
        used.add(status)
        with plot.linked(link, view.about(name, view.term(status))):
            plot.points(at_m[:1], at_m[1:], STATUS_PENS[status]._replace(size=size))
        if is_named:
            plot.label(at_m[0], at_m[1], shortened(name, 18), size)

    shapes = {
        **{("building", name): np.array(corners) - origin_m for name, corners in plan.buildings.items()},
        **{("wall", name): np.array(line) - origin_m for name, line in plan.walls.items()},
    }
    judged = {("wall", each.name): (each.status, anchors[each.name]) for each in summary.walls} | _buildings(
        view, summary
    )
    for (kind, name), shape_m in shapes.items():
        status, link = judged.get((kind, name), ("unknown", "#summary"))
        east_m, north_m = (np.vstack([shape_m, shape_m[:1]]) if kind == "building" else shape_m).T
        with plot.linked(link, view.about(name, view.term(status))):
            if kind == "building":
                plot.area(east_m, north_m, PALE, view.say("Building"))
            plot.line(east_m, north_m, STATUS_PENS[status]._replace(width=1.2 if kind == "building" else 3.5))
        if kind == "wall":
            plot.keep_clear(shape_m)
        middle = len(shape_m) // 2
        place(
            name,
            status,
            link,
            shape_m.mean(axis=0) if kind == "building" else shape_m[middle - 1 : middle + 1].mean(axis=0),
            2.2,
        )
    faces = {each.name: each.status for each in summary.faces}
    for name, at_m in plan.faces.items():
        place(
            name, faces.get(name, "unknown"), "#tunnel" if name in faces else "#summary", at_m - origin_m, 2.2
        )
    statuses = {each.name: each.status for each in summary.instruments}
    links = {
        name: anchors[wall.name] for wall in view.project.walls for name in chain(*wall.instruments.values())
    }
    for name, at_m in plan.instruments.items():
        status, link = (
            statuses.get(name, "unknown"),
            links.get(name, "#monitoring" if name in statuses else "#summary"),
        )
        place(
            name, status, link, at_m - origin_m, 1.3, status != "green" or len(plan.instruments) <= MOST_NAMED
        )
    for status in (each for each in STATUSES if each in used):
        plot.key(view.term(status), STATUS_PENS[status]._replace(size=1.5))
    plot.same_scale()
    caption = view.sentences(
        view.say("Large marks are walls, buildings and faces, and small ones instruments."),
        view.say(
            "The origin is at {east:.10g} east, {north:.10g} north.", east=origin_m[0], north=origin_m[1]
        )
        if origin_m.any()
        else "",
    )
    yield plot.figure(view.say("Site plan"), caption)


def _buildings(view: View, summary: Summary) -> dict[tuple[str, str], tuple[Status, str]]:
    """One that stands behind two walls takes the worse of them."""
    anchors, damage, found = wall_anchors(summary), view.rows("building_damage"), []
    for wall in summary.walls:
        reasons = [each.message for each in wall.reasons if each.code == "building"]
        for building in view.wall(wall.name).buildings:
            own = damage[(damage.wall == wall.name) & (damage.building == building.name)]
            status: Status = "green" if len(own) and own.settlement_p50_mm.notna().all() else "unknown"
            found.append(
                (
                    building.name,
                    "amber" if any(building.name in each for each in reasons) else status,
                    anchors[wall.name],
                )
            )
    return {
        ("building", name): (status, link)
        for name, status, link in sorted(found, key=lambda each: -STATUSES.index(each[1]))
    }
