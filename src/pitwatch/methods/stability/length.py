"""The shortest wall that reaches a target beta at every stage.

Beta is neither smooth nor monotone in the length: it drops where the toe enters a weaker layer. So lengths
are stepped through from the shortest up, each time following the one check that fails.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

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
    length_m: float | None
    """None if no length up to the longest will do."""
    stage: int | None
    event: str | None


def longest_m(wall: Wall) -> float:
    """Twice the wall or four times the dig, but no deeper than the ground is known."""
    wanted_m = max(2 * wall.length_m, 4 * max(dig.depth_m for dig in wall.stages))
    return max(wall.length_m, min(wanted_m, wall.layers[-1].bottom_m))


def reaches(beta: float | None, pf: float | None, target_beta: float) -> bool:
    return pf == 0 if beta is None else beta >= target_beta


def required_length(wall: Wall, target_beta: float, generators: Generators) -> RequiredLength:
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

    steps = math.floor(STEPS_PER_M * max(dig.depth_m for dig in wall.stages) + 1e-6) + 1
    last = math.floor(STEPS_PER_M * longest_m(wall) + 1e-6)
    # Strides stop at each side of a layer's boundary, so that none skips a thin layer.
    boundaries = [math.ceil(STEPS_PER_M * layer.bottom_m - 1e-6) for layer in wall.layers[:-1]]
    stops = {*range(steps, last, STRIDE_STEPS), *boundaries, *(each - 1 for each in boundaries), last}
    conditions = [(stage, event) for event in LENGTH_EVENTS for stage in reversed(range(len(wall.stages)))]
    governing: tuple[int, str] | tuple[None, None] = (None, None)
    while failing := next((each for each in conditions if not meets(steps, *each)), None):
        governing = failing
        for enough in sorted(stop for stop in stops if steps < stop <= last):
            if meets(enough, *failing):
                break
            steps = enough
        else:
            return RequiredLength(None, *governing)
        while enough - steps > 1:
            middle = (steps + enough) // 2
            steps, enough = (steps, middle) if meets(middle, *failing) else (middle, enough)
        steps = enough
    return RequiredLength(steps / STEPS_PER_M, *governing)
