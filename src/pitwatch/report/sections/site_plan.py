"""The site from above. Each status has a shape and a dash of its own, so colour is never needed."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from pitwatch.report.blocks import Figure
from pitwatch.report.overview import wall_anchors
from pitwatch.report.pens import LOOKS, PALE
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.view import View
from pitwatch.schemas.summary import STATUSES, Status, Summary
from pitwatch.wording.text import Text

WIDTH_PX = 560
# Of more instruments than this, only those that are not green are named.
MOST_NAMED = 24
LARGE, SMALL = 2.2, 1.3
UNJUDGED: tuple[Status, str] = "unknown", "#summary"


def site_plan(summary: Summary, view: View) -> Iterator[Figure]:
    plan, anchors = view.project.plan, wall_anchors(summary)
    corners = chain(*plan.walls.values(), *plan.buildings.values())
    points = np.array([*corners, *plan.instruments.values(), *plan.faces.values()])
    if not len(points):
        return
    # A national grid's seven digits would crowd the axes.
    origin_m, span_m = 1000 * np.trunc(points.min(axis=0) / 1000) + 0.0, np.ptp(points, axis=0) + 1
    least_m = points.min(axis=0) - origin_m
    height = float(np.clip(60 + 480 * span_m[1] / span_m[0], 220, 420))
    plot = Plot(view.say("East (m)"), view.say("North (m)"), height=height, width=WIDTH_PX, left=44)
    plot.has_grid = False
    plot.x.take(least_m[0] + span_m[0] * np.array([-0.08, 1.12]))
    plot.y.take(least_m[1] + span_m[1] * np.array([-0.05, 1.08]))
    used: set[Status] = set()

    def place(name: str, status: Status, link: str, at_m: np.ndarray, size: float = LARGE) -> None:
        used.add(status)
        with plot.linked(link, view.about(name, view.term(status))):
            plot.points(at_m[:1], at_m[1:], LOOKS[status].pen._replace(size=size))
        if size == LARGE or status != "green" or len(plan.instruments) <= MOST_NAMED:
            plot.label(at_m[0], at_m[1], shortened(name, 18), size)

    buildings = _buildings(view, summary)
    for name, outline in plan.buildings.items():
        (status, link), shape_m = buildings.get(name, UNJUDGED), np.array(outline) - origin_m
        with plot.linked(link, view.about(name, view.term(status))):
            plot.area(shape_m[:, 0], shape_m[:, 1], PALE, view.say("Building"))
            east_m, north_m = np.vstack([shape_m, shape_m[:1]]).T
            plot.line(east_m, north_m, LOOKS[status].pen._replace(width=1.2))
        place(name, status, link, shape_m.mean(axis=0))
    walls = {each.name: (each.status, anchors[each.name]) for each in summary.walls}
    for name, line in plan.walls.items():
        (status, link), shape_m = walls.get(name, UNJUDGED), np.array(line) - origin_m
        with plot.linked(link, view.about(name, view.term(status))):
            plot.line(shape_m[:, 0], shape_m[:, 1], LOOKS[status].pen._replace(width=3.5))
        plot.keep_clear(shape_m)
        middle = len(shape_m) // 2
        place(name, status, link, shape_m[middle - 1 : middle + 1].mean(axis=0))
    faces = {each.name: (each.status, "#tunnel") for each in summary.faces}
    for name, at_m in plan.faces.items():
        place(name, *faces.get(name, UNJUDGED), at_m - origin_m)
    instruments = {each.name: (each.status, "#monitoring") for each in summary.instruments}
    links = {
        name: anchors[wall.name] for wall in view.project.walls for name in chain(*wall.instruments.values())
    }
    for name, at_m in plan.instruments.items():
        status, link = instruments.get(name, UNJUDGED)
        place(name, status, links.get(name, link), at_m - origin_m, SMALL)
    for status in sorted(used, key=STATUSES.index):
        plot.key(view.term(status), LOOKS[status].pen._replace(size=1.5))
    plot.same_scale()
    sizes = Text("Large marks are walls, buildings and faces, and small ones instruments.")
    origin = Text(
        "The origin is at {east:.10g} east, {north:.10g} north.", east=origin_m[0], north=origin_m[1]
    )
    yield plot.figure(view.say("Site plan"), view.sentences(sizes, origin if origin_m.any() else ""))


def _buildings(view: View, summary: Summary) -> dict[str, tuple[Status, str]]:
    """Each building's status and link. One that stands behind two walls takes the worse of them."""
    anchors, found = wall_anchors(summary), []
    for wall in summary.walls:
        for building in view.wall(wall.name).buildings:
            own = view.rows("building_damage", wall=wall.name, building=building.name)
            otherwise: Status = "green" if len(own) and own.settlement_p50_mm.notna().all() else "unknown"
            named = [
                each.status
                for each in wall.reasons
                if each.code == "building" and building.name in each.message
            ]
            # Its own points are judged as an instrument, which takes the wall's name too if its own is taken.
            labels = building.name, f"{building.name} ({wall.name})"
            measured = [each.status for each in summary.instruments if each.name in labels]
            worst = min([*(named or [otherwise]), *measured], key=STATUSES.index)
            found.append((worst, building.name, anchors[wall.name]))
    found.sort(key=lambda each: -STATUSES.index(each[0]))
    return {name: (status, link) for status, name, link in found}
