"""The aquifer's head as its piezometers read it."""

from dataclasses import replace

from pitwatch.methods.wall.geometry import Wall
from pitwatch.tasks.stage import Context
from pitwatch.wording.text import Text

# The median of so many last readings, so that one bad one does not move the check.
LATEST_READINGS = 3


def with_measured_head(wall: Wall, context: Context) -> Wall:
    """Readings only raise it: pumps that hold it lower today may stop."""
    entry, levels = context.wall, context.tables["water_levels"]
    if not (wall.aquifer and entry.aquifer):
        return wall
    depths_m = {}
    for name in entry.aquifer.piezometers:
        own = levels[(levels.instrument == name) & levels.use_in_alarm].tail(LATEST_READINGS)
        if (own.measured_as == "depth").any():
            depths_m[name] = own.level_m.median()
        elif (own.measured_as == "elevation").any() and entry.ground_level_m is not None:
            depths_m[name] = entry.ground_level_m - own.level_m.median()
        else:
            context.doubt(
                wall.name,
                Text(
                    "Add its readings, say what they are with `measured_as`, and give the wall's "
                    "`ground_level_m`."
                ),
                "The uplift check cannot use the level of {name}.",
                name=name,
            )
    name = min(depths_m, key=depths_m.__getitem__, default="")
    if not name or (depth_m := round(float(depths_m[name]), 1)) >= wall.aquifer.head_depth_m:
        return wall
    context.note(
        "assumed",
        wall.name,
        "The uplift check takes the head that {name} reads, at a depth of {depth_m:g} m, which is above "
        "the design's.",
        name=name,
        depth_m=depth_m,
    )
    return replace(wall, aquifer=replace(wall.aquifer, head_depth_m=depth_m))
