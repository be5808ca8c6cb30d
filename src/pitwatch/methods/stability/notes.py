"""What the stability checks assumed, and which of their results cannot be trusted."""

import math
from collections.abc import Iterator, Sequence

from pitwatch.methods.stability.ground import c_phi_correlation, likely_aquifer
from pitwatch.methods.stability.results import CheckResult, SlipCircle
from pitwatch.methods.wall.geometry import Wall
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

FAR_APART = 1.25
"""The ratio of Bishop's factor to the Swedish one above which the difference is pointed out."""


def on_assumptions(wall: Wall) -> Iterator[Note]:
    """Says which uncertainties are counted, and what was assumed where the project gives nothing."""
    if site := wall.uncertainty:
        yield assumed(
            "Besides the soil's scatter, failure probabilities count each check's own error, and standard "
            "deviations of {water:g} m in the water level, {surcharge:.0%} in the surcharge and {level:g} m "
            "in the excavation level. See `uncertainty`.",
            water=site.water_sd_m,
            surcharge=site.surcharge_cov,
            level=site.over_dig_sd_m,
        )
    if fixed := [soil.name for soil in wall.soils if not (soil.c_kpa.sd or soil.phi_deg.sd)]:
        yield assumed(
            "The strength of {names} is taken as exactly known, which understates failure probabilities.",
            names=fixed,
        )
    for soil in wall.soils:
        if (used := c_phi_correlation(soil)) != soil.c_phi_correlation:
            yield assumed(
                "The distributions of c and phi in {soil} cannot have a correlation of "
                "{c_phi_correlation:.3g}; the nearest possible, {used:.3g}, is used.",
                soil=soil.name,
                c_phi_correlation=soil.c_phi_correlation,
                used=used,
            )
    if not wall.aquifer and (found := likely_aquifer(wall, 0)):
        yield assumed(
            "No `aquifer` is given, so the sand from {top_m:g} m is checked for uplift with its head at "
            "the water table.",
            top_m=found.top_m,
        )
    if wall.water_m(len(wall.stages) - 1) == math.inf:
        yield assumed("No `water_depth_m` is given, so the ground is taken as dry and seepage as impossible.")


def on_lowered_strength(designed: Wall, monitored: Wall) -> Iterator[Note]:
    """Names the soils whose strength the back-analysis has lowered."""
    if names := [soil.name for soil in monitored.soils if soil not in designed.soils]:
        yield assumed(
            "The stability checks use the lower strength that the readings point to in {names}.", names=names
        )


def on_results(wall: Wall, checks: Sequence[CheckResult], circles: Sequence[SlipCircle]) -> Iterator[Note]:
    """Warns where the two slip methods disagree, the search was too shallow, or a probability is missing."""
    slips = {each.stage: each for each in checks if each.event == "overall"}
    factors = {stage: math.inf if each.factor is None else each.factor for stage, each in slips.items()}
    if any(
        factors[stage] < each.required_factor and (each.bishop_factor or 0.0) > FAR_APART * factors[stage]
        for stage, each in slips.items()
    ):
        yield assumed(
            "The code's Swedish slices understate overall slip in this ground. Its probability rests on "
            "Bishop's method. Both ignore the supports and the opposite wall."
        )
    if at_edge := [each for each in circles if each.at_edge]:
        worst = min(at_edge, key=lambda each: factors[each.stage])
        note = assumed(
            "At stage {stage} the worst slip circle reaches {depth_m:g} m, where the search ends, so a "
            "deeper one may be worse.",
            stage=worst.stage,
            depth_m=worst.searched_to_m,
        )
        # Soft ground that goes on down can halve the factor, unless the pit is too narrow for such circles.
        is_wide = not wall.pit_width_m or wall.stages[-1].depth_m + wall.pit_width_m > worst.searched_to_m
        if is_wide and worst.searched_to_m >= wall.layers[-1].bottom_m:
            note = Note("untrusted", note.message).until(
                Text("Give the deeper layers, with their soils' values.")
            )
        yield note
    for each in checks:
        if each.status == "failed":
            yield untrusted(
                "No failure probability could be computed for {event} at stage {stage}.",
                event=each.event,
                stage=each.stage,
            )
