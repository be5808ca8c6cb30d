"""What the stability checks assumed, and which of their results cannot be trusted."""

from pitwatch.methods.stability.ground import attainable_correlation, likely_aquifer
from pitwatch.methods.wall.geometry import Wall
from pitwatch.tasks.stage import Context, Frames
from pitwatch.wording.text import Text

FAR_APART = 1.25


def note_assumptions(wall: Wall, context: Context) -> None:
    fixed = [soil.name for soil in wall.soils if not (soil.c_kpa.sd or soil.phi_deg.sd)]
    given = context.wall.uncertainty
    context.note(
        "assumed",
        wall.name,
        "Besides the soil's scatter, failure probabilities count each check's own error, and standard "
        "deviations of {water:g} m in the water, {surcharge:.0%} in the surcharge and {dig:g} m in the "
        "dig. See "
        "`uncertainty`.",
        water=given.water_sd_m,
        surcharge=given.surcharge_cov,
        dig=given.over_dig_sd_m,
    )
    if fixed:
        context.note(
            "assumed",
            wall.name,
            "The strength of {names} is taken as exactly known, which understates failure probabilities.",
            names=fixed,
        )
    for soil in wall.soils:
        if (used := attainable_correlation(soil)) != soil.c_phi_correlation:
            context.note(
                "assumed",
                wall.name,
                "The distributions of c and phi in {soil} cannot have a correlation of "
                "{c_phi_correlation:.3g}; the nearest possible, {used:.3g}, is used.",
                soil=soil.name,
                c_phi_correlation=soil.c_phi_correlation,
                used=used,
            )
    if not wall.aquifer and (found := likely_aquifer(wall, 0)):
        context.note(
            "assumed",
            wall.name,
            "No `aquifer` is given, so the sand from {top_m:g} m is checked for uplift with its head at "
            "the water "
            "table.",
            top_m=found.top_m,
        )
    if wall.water_m(len(wall.stages) - 1) == float("inf"):
        context.note(
            "assumed",
            wall.name,
            "No `water_depth_m` is given, so the ground is taken as dry and seepage as impossible.",
        )


def note_lowered(designed: Wall, monitored: Wall, context: Context) -> None:
    names = [
        after.name for before, after in zip(designed.soils, monitored.soils, strict=True) if after != before
    ]
    context.note(
        "assumed",
        monitored.name,
        "The stability checks use the lower strength that the readings point to in {names}.",
        names=names,
    )


def note_results(wall: Wall, tables: Frames, context: Context) -> None:
    stability = tables["stability"]
    slips = stability[stability.event == "overall"].merge(
        tables["slip_circles"][["stage", "searched_to_m", "at_edge"]]
    )
    if ((slips.factor < slips.required_factor) & (slips.bishop_factor > FAR_APART * slips.factor)).any():
        context.note(
            "assumed",
            wall.name,
            "The code's Swedish slices understate overall slip in this ground. Its probability rests on "
            "Bishop's "
            "method. Both ignore the supports and the opposite wall.",
        )
    for row in slips[slips.at_edge].nsmallest(1, "factor").itertuples():
        told = Text(
            "At stage {stage} the worst slip circle reaches {depth_m:g} m, where the search ends, so a "
            "deeper one may "
            "be worse.",
            stage=row.stage,
            depth_m=row.searched_to_m,
        )
        # Soft ground that goes on down can halve the factor, unless the pit is too narrow for such circles.
        is_wide = not wall.pit_width_m or wall.stages[-1].depth_m + wall.pit_width_m > row.searched_to_m
        if is_wide and row.searched_to_m >= wall.layers[-1].bottom_m:
            context.doubt(wall.name, Text("Give the deeper layers, with their soils' values."), told)
        else:
            context.note("assumed", wall.name, told)
    for row in stability[stability.status == "failed"].itertuples():
        context.note(
            "untrusted",
            wall.name,
            "No failure probability could be computed for {event} at stage {stage}.",
            event=row.event,
            stage=row.stage,
        )
