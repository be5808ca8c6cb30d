"""The shortest wall that reaches a target beta at every stage.

Beta is neither smooth nor monotone in the length: it drops where the toe enters a weaker layer. So lengths
are stepped through from the shortest up, each time following the one check that fails.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from pitwatch.methods.arrays import Generators
from pitwatch.methods.reliability.assessment import assess
from pitwatch.methods.reliability.form import form
from pitwatch.methods.stability.events import prepared_check
from pitwatch.methods.stability.ground import joint_of
from pitwatch.methods.stability.requirements import stage_alone
from pitwatch.methods.wall.geometry import Wall

# The quickest first. Uplift does not depend on the wall.
LENGTH_EVENTS = ("seepage", "heave", "kick_out", "overall")
STEPS_PER_M = 10
STRIDE_STEPS = 10
# FORM alone can reject a length when its beta is this far short.
CLEARLY_SHORT = 0.4


@dataclass(frozen=True)
class RequiredLength:
    """The shortest adequate length, with the stage and the check that govern it."""

    status: Literal["found", "out_of_reach", "fixed"]
    """`out_of_reach`: no length up to the longest will do. `fixed`: nothing is uncertain."""
    required_length_m: float | None = None
    stage: str | None = None
    event: str | None = None


def longest_m(wall: Wall) -> float:
    """The greatest length that is tried: twice the wall or four times the excavation, within the known
    ground.
    """
    wanted_m = max(2 * wall.length_m, 4 * max(excavation.depth_m for excavation in wall.stages))
    return max(wall.length_m, min(wanted_m, wall.layers[-1].bottom_m))


def reaches(beta: float | None, pf: float | None, target_beta: float) -> bool:
    """Whether a result meets the target. A result with no beta meets it only if failure is impossible."""
    return pf == 0 if beta is None else beta >= target_beta


def meets_target(event: str, beta: float | None, pf: float | None, target_beta: float) -> bool:
    """Whether the wall is long enough for this check. Its length has no effect on uplift."""
    return event not in LENGTH_EVENTS or reaches(beta, pf, target_beta)


def required_length(wall: Wall, target_beta: float, generators: Generators) -> RequiredLength:
    """The shortest wall, to 0.1 m, that meets the target at every stage in every check but uplift."""
    if not joint_of(wall).dimension:
        return RequiredLength("fixed")
    stages = [stage_alone(wall, stage) for stage in range(len(wall.stages))]
    joints = list(map(joint_of, stages))

    @cache
    def meets(steps: int, stage: int, event: str) -> bool:
        joint = joints[stage]
        check = prepared_check(
            replace(stages[stage], length_m=steps / STEPS_PER_M), 0, event, joint, generators
        )
        if check is None:
            return True
        beta = form(check.margin, joint).beta
        if beta is not None and beta < target_beta - CLEARLY_SHORT:
            return False
        result = assess(check.margin, joint, generators(wall.stages[stage].name, event), against=target_beta)
        return reaches(result.beta, result.pf, target_beta)

    steps = math.floor(STEPS_PER_M * max(excavation.depth_m for excavation in wall.stages) + 1e-6) + 1
    last = math.floor(STEPS_PER_M * longest_m(wall) + 1e-6)
    # Strides stop at each side of a layer's boundary, so that none skips a thin layer.
    boundaries = [math.ceil(STEPS_PER_M * layer.bottom_m - 1e-6) for layer in wall.layers[:-1]]
    stops = {*range(steps, last, STRIDE_STEPS), *boundaries, *(each - 1 for each in boundaries), last}
    conditions = [(stage, event) for event in LENGTH_EVENTS for stage in reversed(range(len(wall.stages)))]
    governing: tuple[str | None, str | None] = (None, None)
    while failing := next((each for each in conditions if not meets(steps, *each)), None):
        governing = wall.stages[failing[0]].name, failing[1]
        for enough in sorted(stop for stop in stops if steps < stop <= last):
            if meets(enough, *failing):
                break
            steps = enough
        else:
            return RequiredLength("out_of_reach", None, *governing)
        while enough - steps > 1:
            middle = (steps + enough) // 2
            steps, enough = (steps, middle) if meets(middle, *failing) else (middle, enough)
        steps = enough
    return RequiredLength("found", steps / STEPS_PER_M, *governing)
