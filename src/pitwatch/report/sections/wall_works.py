"""What is built, placed and loaded round a wall, drawn on its cross-section."""

import math
from collections.abc import Iterator

from pitwatch.report.pens import GREEN, GREY, INK, ORANGE, PURPLE, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.project.supports import Support
from pitwatch.schemas.project.walls import Wall

PLANNED = (3, 2)
# In wall lengths, for an anchor whose own are not given.
SKETCHED_ANCHOR = 0.4


def anchor_points_m(wall: Wall, anchor: Support) -> list[tuple[float, float]]:
    """The x and depth of its head, the start of its bond, and its end."""
    free_m, angle = anchor.free_length_m or SKETCHED_ANCHOR * wall.length_m, math.radians(anchor.angle_deg)
    lengths_m = (0.0, free_m, free_m + (anchor.bond_length_m or 0.0))
    return [(-each * math.cos(angle), anchor.depth_m + each * math.sin(angle)) for each in lengths_m]


def reach_m(wall: Wall) -> Iterator[tuple[float, float]]:
    """Points behind the wall that the drawing must hold."""
    yield from (anchor_points_m(wall, each)[-1] for each in wall.supports if each.kind == "anchor")
    for load in (*wall.strip_loads, *(load for stage in wall.stages for load in stage.strip_loads or ())):
        yield -min(load.distance_m + load.width_m, 2 * wall.length_m), load.depth_m


def supports(view: View, plot: Plot, wall: Wall) -> list[tuple[float, str]]:
    """Draws the supports, and returns the depth and name of each."""
    reached = wall.stages[: 0 if wall.current_stage is None else wall.current_stage + 1]
    standing = {name for stage in reached for name in stage.install} - {
        name for stage in reached for name in stage.remove
    }
    used = [each for each in wall.supports if any(each.name in stage.install for stage in wall.stages)]
    for support in used:
        if support.name in standing:
            pen, label = Pen(INK, width=2.5), view.say("Support in place")
        else:
            pen, label = Pen(GREY, (1, 0.7), width=2.5), view.say("Support not in place")
        if support.kind == "anchor":
            x_m, depth_m = zip(*anchor_points_m(wall, support), strict=True)
            plot.key(label, pen)
            plot.line(x_m[:2], depth_m[:2], pen._replace(width=1.3))
            if support.bond_length_m:
                plot.line(x_m[1:], depth_m[1:], Pen(pen.colour, width=5))
        else:
            end_m = 0.3 * plot.x.ends[1]
            drop_m = end_m * math.tan(math.radians(support.angle_deg))
            plot.line([0, end_m], [support.depth_m, support.depth_m + drop_m], pen, label)
    return [(support.depth_m, support.name) for support in used]


def ground_and_loads(view: View, plot: Plot, wall: Wall) -> None:
    """Draws treated ground, backfill, berms and loads: solid if there now, and dashed if at another stage."""
    right_m, now = plot.x.ends[1], -1 if wall.current_stage is None else wall.current_stage

    def outline(
        x_m: list[float], top_m: float, bottom_m: float, colour: str, is_now: bool, label: str
    ) -> None:
        pen = Pen(colour, () if is_now else PLANNED, width=1.5)
        plot.line([*x_m, x_m[0]], [top_m, top_m, bottom_m, bottom_m, top_m], pen, label)

    loaded = max(
        (index for index, stage in enumerate(wall.stages[: now + 1]) if stage.strip_loads is not None),
        default=None,
    )
    loads = [(load, True) for load in wall.strip_loads]
    for index, stage in enumerate(wall.stages):
        across_m = [0, right_m, right_m, 0]
        for zone in stage.treated:
            outline(across_m, zone.top_m, zone.bottom_m, PURPLE, index <= now, view.say("Treated ground"))
        if fill := stage.backfill:
            outline(across_m, fill.top_m, stage.dig_to_m, ORANGE, index == now, view.say("Backfill"))
        if berm := stage.berm:
            x_m = [0, berm.top_width_m, berm.top_width_m + berm.slope * berm.height_m, 0]
            outline(
                x_m, stage.dig_to_m - berm.height_m, stage.dig_to_m, GREEN, index == now, view.say("Berm")
            )
        loads += [(load, index == loaded) for load in stage.strip_loads or ()]
    for load, is_now in loads:
        x_m = [-load.distance_m - load.width_m, -load.distance_m]
        plot.line(
            x_m, [load.depth_m] * 2, Pen(ORANGE, () if is_now else (1, 0.4), width=5), view.say("Strip load")
        )
        plot.text(sum(x_m) / 2, load.depth_m + 0.03 * plot.y.ends[0], f"{load.pressure_kpa:g} kPa")
