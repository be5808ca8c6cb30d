"""The ground that matters to a wall. Strata are each a soil's name and the depth of its bottom."""

from collections import defaultdict

# Layers below this many wall lengths affect only the deepest slip circles, so they need no values.
DEPTH_OF_INTEREST = 2.0


def within_reach(strata: list[tuple[str, float]], reach_m: float) -> list[tuple[str, float]]:
    """The strata whose tops lie above the given depth."""
    tops_m = [0.0, *(bottom_m for _, bottom_m in strata)]
    return [stratum for stratum, top_m in zip(strata, tops_m, strict=False) if top_m < reach_m]


def averaging_thickness_m(strata: list[tuple[str, float]], length_m: float) -> dict[str, float]:
    """How much of each soil the wall passes through; for a soil wholly below the toe, its own thickness."""
    beside_m: dict[str, float] = defaultdict(float)
    whole_m: dict[str, float] = defaultdict(float)
    top_m = 0.0
    for name, bottom_m in strata:
        beside_m[name] += max(0.0, min(bottom_m, length_m) - top_m)
        whole_m[name] += bottom_m - top_m
        top_m = bottom_m
    return {name: beside_m[name] or whole_m[name] for name in whole_m}


def tops_m(strata: list[tuple[str, float]]) -> dict[str, float]:
    """The depth at which each soil first appears."""
    each_m = [0.0, *(bottom_m for _, bottom_m in strata)]
    return dict(reversed([(name, top_m) for (name, _), top_m in zip(strata, each_m, strict=False)]))
