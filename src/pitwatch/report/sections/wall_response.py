"""What the models say at design values, and how they compare with the readings."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report.blocks import Figure, Mark, Table, marked
from pitwatch.report.pens import (
    BLUE,
    GREEN,
    GREY,
    INK,
    LIMIT,
    MEASURED,
    ORANGE,
    PURPLE,
    SERIES,
    Pen,
)
from pitwatch.report.plot import TALL_PX, Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show

FITS = {
    "springs": Pen(BLUE, (5, 1.5)),
    "continuum": Pen(GREEN, (5, 1.5, 1, 1.5)),
    "hardening": Pen(PURPLE, (2.5, 1.5)),
}
DESIGN = Pen(ORANGE, (1, 1.2))


def models_against_readings(view: View, wall: str) -> Iterator[Figure]:
    profiles = view.rows("stage_profiles", wall=wall)
    if profiles.empty:
        return
    tube = profiles.instrument[profiles.measured_mm.idxmax()]
    profiles = profiles[profiles.instrument == tube]
    last = profiles[profiles.time == profiles.time.max()]
    plot = Plot(view.term("deflection_mm"), view.term("depth_m"), height=TALL_PX)
    plot.line(last.measured_mm, last.depth_m, MEASURED, view.say("Measured"))
    plot.line(last.design_mm, last.depth_m, DESIGN, view.say("At design values"))
    for model, pen in FITS.items():
        label = view.about(view.say("Fitted"), view.term(model))
        plot.line(last[f"{model}_mm"], last.depth_m, pen, label)
    plot.depth_down(max(1.0, last.depth_m.max()))
    stage = last.stage.iloc[0]
    yield plot.figure(
        view.say("Models against the readings"),
        view.say(
            "{tube} at {stage}. A fitted model that misses the measured shape lacks some of the physics.",
            tube=tube,
            stage=stage,
        ),
    )


def design_profiles(view: View, wall: str) -> Iterator[Figure]:
    """Until there are readings to draw instead."""
    entry = view.wall(wall)
    response = view.rows("wall_response", wall=wall, model=entry.models[0]).dropna(subset="deflection_mm")
    if response.empty or len(view.rows("stage_profiles", wall=wall)):
        return
    plot = Plot(view.term("deflection_mm"), view.term("depth_m"), height=TALL_PX)
    stages = list(response.groupby("stage", sort=False))
    for (stage, rows), pen in zip(stages[::-1], SERIES, strict=False):
        plot.line(rows.deflection_mm, rows.depth_m, pen, str(stage))
    for _, rows in stages[: -len(SERIES)]:
        plot.line(rows.deflection_mm, rows.depth_m, Pen(GREY, width=0.8), view.say("Earlier stages"))
    limit_mm = entry.allowed_deflection_mm
    plot.level(limit_mm, f"{view.say('Limit')} {show.given(limit_mm)} mm", upright=True)
    plot.depth_down(response.depth_m.max())
    yield plot.figure(
        view.say("Deflection at design values"),
        view.say(
            "Each stage at which the wall stands, with no allowance for scatter. Positive is toward the pit."
        ),
    )


def moments(view: View, wall: str) -> Iterator[Figure]:
    design = view.rows("wall_response", wall=wall, model=view.wall(wall).models[0])
    design = design.dropna(subset="moment_knm_per_m")
    if design.empty:
        return
    plot = Plot(view.term("moment_knm_per_m"), view.term("depth_m"), height=TALL_PX)
    stage = view.next_stage(wall)
    low, middle, high = band_columns("moment", "knm_per_m")
    ahead = view.rows("forecast_profiles", wall=wall, model="combined", stage=stage).dropna(subset=middle)
    if len(ahead):
        plot.band_down(ahead.depth_m, ahead[low], ahead[high], view.say("90% band"))
        label = view.say("Forecast for {stage}", stage=stage)
        plot.line(ahead[middle], ahead.depth_m, FITS["springs"], label)
    by_depth = design.groupby("depth_m").moment_knm_per_m
    for edge in (by_depth.min(), by_depth.max()):
        plot.line(edge, edge.index, DESIGN, view.say("Envelope at design values"))
    if limit := view.wall(wall).moment_capacity_knm_per_m:
        for side in (-limit, limit):
            plot.level(side, f"{view.say('Limit')} ±{show.given(limit)} kNm/m", LIMIT, upright=True)
    plot.level(0, "", Pen(GREY, width=0.6), upright=True)
    plot.depth_down(design.depth_m.max())
    yield plot.figure(
        view.say("Bending moment"),
        view.say(
            "Positive with the pit face in tension. The envelope covers every stage at which the wall "
            "stands; a forecast outside it asks more of the wall than the design values do."
        ),
    )


def earth_pressures(view: View, wall: str) -> Iterator[Figure]:
    """At the stage that asks most of the ground in front."""
    stages = view.rows("wall_stages", wall=wall).dropna(subset="passive_share")
    if stages.empty or view.wall(wall).soil_reaction != "two_sided":
        return
    stage = stages.stage[stages.passive_share.idxmax()]
    plot = Plot(view.say("Pressure (kPa), behind to the left"), view.term("depth_m"), height=TALL_PX)
    pressures = view.rows("earth_pressures", wall=wall, stage=stage)
    for side, sign in (("behind", -1), ("in_front", 1)):
        rows = pressures[pressures.side == side]
        plot.line(sign * rows.pressure_kpa, rows.depth_m, Pen(INK), view.say("Pressure"))
        plot.line(sign * rows.active_kpa, rows.depth_m, DESIGN, view.say("Active limit"))
        plot.line(sign * rows.passive_kpa, rows.depth_m, FITS["continuum"], view.say("Passive limit"))
        plot.line(sign * rows.water_kpa, rows.depth_m, Pen(BLUE, (6, 2), width=1.1), view.say("Water"))
    greatest_kpa = 1.3 * pressures.pressure_kpa.max()
    plot.x.between(-greatest_kpa, greatest_kpa)
    plot.x.label = lambda value: show.given(abs(value))
    plot.depth_down(view.wall(wall).length_m)
    yield plot.figure(
        view.say("Earth pressures at {stage}", stage=stage),
        view.say(
            "At design values, with the water. Where the pressure lies on a limit, the soil has yielded."
        ),
    )


def design_table(view: View, wall: str) -> Iterator[Table]:
    stages = {stage.stage: stage for stage in view.rows("wall_stages", wall=wall).itertuples()}
    response, keys = view.rows("wall_response", wall=wall), ["model", "stage"]
    effects = response.set_index(keys)[["deflection_mm", "moment_knm_per_m", "shear_kn_per_m"]].abs()
    forces = view.rows("support_forces", wall=wall).dropna(subset="force_kn_per_m")
    listed = (
        forces.support + " " + forces.force_kn_per_m.map(lambda force: show.fixed(force, 0)).astype("str")
    )
    by_stage = listed.groupby([forces.model, forces.stage]).agg("; ".join)
    fails = Mark(view.term("no_equilibrium"), "bad")
    yield Table(
        view.say("Each stage at design values"),
        view.header(
            "Stage|Model|Dig to (m)|Reached|Deflection (mm)|Moment (kNm/m)|Shear (kN/m)|Support forces (kN/m)"
        ),
        (
            [
                stage,
                view.term(model),
                show.fixed(stages[stage].dig_to_m),
                show.day(stages[stage].reached),
                fails
                if pd.isna(deflection_mm)
                else marked(show.fixed(deflection_mm), deflection_mm > view.wall(wall).allowed_deflection_mm),
                show.fixed(moment, 0),
                show.fixed(shear, 0),
                by_stage.get((model, stage), show.MISSING),
            ]
            for (model, stage), deflection_mm, moment, shear in effects.groupby(keys, sort=False)
            .max()
            .itertuples()
        ),
        view.say(
            "Greatest magnitudes along the wall, before back-analysis. A marked deflection is over the limit."
        ),
        folded=len(view.rows("stage_profiles", wall=wall)) > 0,
    )


def fit_details(view: View, wall: str) -> Iterator[Table]:
    profiles = view.rows("stage_profiles", wall=wall)
    columns = ["measured_mm", "design_mm", "springs_mm", "continuum_mm", "hardening_mm"]
    peaks = profiles.groupby(["stage", "instrument"], sort=False)[columns].max()
    yield Table(
        view.say("Models against the readings, stage by stage"),
        view.header(
            "Stage|Tube|Measured (mm)|Design values (mm)|Springs, fitted (mm)|Continuum, fitted "
            "(mm)|Hardening, fitted (mm)"
        ),
        ([*place, *map(show.fixed, values)] for place, *values in peaks.itertuples()),
        view.say("Greatest deflection in each stage's last survey."),
        folded=True,
    )
