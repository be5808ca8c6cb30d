"""The aquifer's head as its piezometers read it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

from pitwatch.methods.wall.geometry import Wall
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

# The median of so many last readings is used, so that one bad reading does not move the check.
LATEST_READINGS = 3


def with_measured_head(wall: Wall, depths_m: Mapping[str, Sequence[float]]) -> tuple[Wall, list[Note]]:
    """Raises the aquifer's head to the highest that a piezometer reads, given each one's latest water depths.

    Readings never lower the head, because the pumps that hold it down today may stop.
    """
    remedy = Text(
        "Add its readings, say what they are with `measured_as`, and give the wall's `ground_level_m`."
    )
    unread = [name for name, each in depths_m.items() if not each]
    notes = [
        untrusted("The uplift check cannot use the level of {name}.", name=name).until(remedy)
        for name in unread
    ]
    read = {name: median(each) for name, each in depths_m.items() if each}
    name = min(read, key=read.__getitem__, default="")
    if not (name and wall.aquifer) or (depth_m := round(read[name], 1)) >= wall.aquifer.head_depth_m:
        return wall, notes
    raised = assumed(
        "The uplift check takes the head that {name} reads, at a depth of {depth_m:g} m, which is above "
        "the design's.",
        name=name,
        depth_m=depth_m,
    )
    return replace(wall, aquifer=replace(wall.aquifer, head_depth_m=depth_m)), [*notes, raised]
