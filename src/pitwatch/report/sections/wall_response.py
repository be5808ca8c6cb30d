"""What the models say at design values, and how they compare with the readings."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from pitwatch.report.blocks import Figure, Mark, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import BLUE, GREEN, GREY, INK, MEASURED, ORANGE, PURPLE, SERIES, SKY, Pen
from pitwatch.report.sections.forecast import draw_forecast, draw_limit
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

DESIGN = Pen(ORANGE, (1, 1.2))
FITS = (Pen(BLUE, (5, 1.5)), Pen(GREEN, (5, 1.5, 1, 1.5)), Pen(PURPLE, (2.5, 1.5)), Pen(SKY, (9, 2)))


def _fitted(view: View, profiles: pd.DataFrame) -> dict[str, str]:
    """The label of each model's column in `stage_profiles`, whichever models there are."""
    models = [each.removesuffix("_mm") for each in profiles if each.endswith("_mm")]
    fitted = [model for model in models if model not in ("measured", "design")]
    return {f"{model}_mm": view.about(view.say("Fitted"), view.term(model)) for model in fitted}


def models_against_readings(view: View, wall: str) -> Iterator[Figure]:
    profiles = view.rows("stage_profiles", wall=wall)
    if profiles.empty:
        return
    name = profiles.instrument[profiles.measured_mm.idxmax()]
    profiles = profiles[profiles.instrument == name]
    last = profiles[profiles.time == profiles.time.max()]
    plot = view.depth_plot(view.term("deflection_mm"))
    plot.line(last.measured_mm, last.depth_m, MEASURED, view.say("Measured"))
    plot.line(last.design_mm, last.depth_m, DESIGN, view.say("At design values"))
    for (column, label), pen in zip(_fitted(view, profiles).items(), cycle(FITS)):
        plot.line(last[column], last.depth_m, pen, label)
    plot.depth_down()
    caption = view.say(
        "{name} at {stage}. A fitted model that misses the measured shape lacks some of the physics.",
        name=name,
        stage=last.stage.iloc[0],
    )
    yield plot.figure(view.say("Models against the readings"), caption)


def _at_design_values(view: View, wall: str) -> pd.DataFrame:
    """The response of the wall's first model, at the stages that are in equilibrium."""
    return view.rows("wall_response", wall=wall, model=view.wall(wall).models[0]).dropna(
        subset="deflection_mm"
    )


def design_profiles(view: View, wall: str) -> Iterator[Figure]:
    """The deflection at design values, until there are readings to draw instead."""
    response = _at_design_values(view, wall)
    if response.empty or len(view.rows("stage_profiles", wall=wall)):
        return
    plot = view.depth_plot(view.term("deflection_mm"))
    stages = list(response.groupby("stage", sort=False))
    for (stage, rows), pen in zip(stages[::-1], SERIES, strict=False):
        plot.line(rows.deflection_mm, rows.depth_m, pen, str(stage))
    for _, rows in stages[: -len(SERIES)]:
        plot.line(rows.deflection_mm, rows.depth_m, Pen(GREY, width=0.8), view.say("Earlier stages"))
    draw_limit(view, plot, view.deflection_limit_mm(wall), upright=True)
    plot.depth_down()
    caption = view.say(
        "Each stage in equilibrium, with no allowance for scatter. Positive is toward the pit."
    )
    yield plot.figure(view.say("Deflection at design values"), caption)


def moments(view: View, wall: str) -> Iterator[Figure]:
    design = _at_design_values(view, wall)
    if design.empty:
        return
    plot = view.depth_plot(view.term("moment_knm_per_m"))
    ahead = view.combined("forecast_profiles", wall, stage=view.next_stage(wall))
    if len(ahead := ahead.dropna(subset="moment_p50_knm_per_m")):
        draw_forecast(view, plot, ahead, "moment", "knm_per_m")
    by_depth = design.groupby("depth_m").moment_knm_per_m
    for edge in (by_depth.min(), by_depth.max()):
        plot.line(edge, edge.index, DESIGN, view.say("Envelope at design values"))
    if capacity := view.wall(wall).moment_capacity_knm_per_m:
        for side in (-capacity, capacity):
            plot.level(side, f"{view.say('Capacity')} ±{show.given(capacity)} kNm/m", upright=True)
    plot.level(0, "", Pen(GREY, width=0.6), upright=True)
    plot.depth_down()
    caption = view.say(
        "Positive with the pit face in tension. The envelope is of every stage in equilibrium; a forecast "
        "outside it asks more of the wall than the design values do."
    )
    yield plot.figure(view.say("Bending moment"), caption)


def earth_pressures(view: View, wall: str) -> Iterator[Figure]:
    """The pressure on both faces, at the stage that mobilises most of the passive resistance."""
    stages = view.rows("wall_stages", wall=wall).dropna(subset="passive_share")
    if stages.empty or view.wall(wall).soil_reaction != "two_sided":
        return
    stage = stages.stage[stages.passive_share.idxmax()]
    plot = view.depth_plot(view.say("Pressure (kPa), behind to the left"))
    pressures = view.rows("earth_pressures", wall=wall, stage=stage)
    for side, sign in (("behind", -1), ("in_front", 1)):
        rows = pressures[pressures.side == side]
        plot.line(sign * rows.pressure_kpa, rows.depth_m, Pen(INK), view.say("Pressure"))
        plot.line(sign * rows.active_kpa, rows.depth_m, DESIGN, view.say("Active limit"))
        plot.line(
            sign * rows.passive_kpa, rows.depth_m, Pen(GREEN, (5, 1.5, 1, 1.5)), view.say("Passive limit")
        )
        plot.line(sign * rows.water_kpa, rows.depth_m, Pen(BLUE, (6, 2), width=1.1), view.say("Water"))
    greatest_kpa = 1.3 * pressures.pressure_kpa.max()
    plot.x.between(-greatest_kpa, greatest_kpa)
    plot.x.label = lambda value: show.given(abs(value))
    plot.depth_down(view.wall(wall).length_m)
    caption = view.say(
        "At design values, with the water. Where the pressure lies on a limit, the soil has yielded."
    )
    yield plot.figure(view.say("Earth pressures at {stage}", stage=stage), caption)


def design_table(view: View, wall: str) -> Iterator[Table]:
    stages = {stage.stage: stage for stage in view.rows("wall_stages", wall=wall).itertuples()}
    response, keys = view.rows("wall_response", wall=wall), ["model", "stage"]
    effects = response.set_index(keys)[["deflection_mm", "moment_knm_per_m", "shear_kn_per_m"]].abs()
    forces = view.rows("support_forces", wall=wall).dropna(subset="force_kn_per_m")
    listed = (
        forces.support + " " + forces.force_kn_per_m.map(lambda force: show.fixed(force, 0)).astype("str")
    )
    by_stage = listed.groupby([forces.model, forces.stage]).agg("; ".join)
    limit_mm = view.deflection_limit_mm(wall)

    def deflection(mm: float) -> Mark:
        return (
            Mark(view.term("no_equilibrium"), "red") if pd.isna(mm) else marked(show.fixed(mm), mm > limit_mm)
        )

    columns = Columns(view, effects.groupby(keys, sort=False).max().reset_index(), "stage", "model")
    columns.add(Text("Excavation depth (m)"), lambda row: show.fixed(stages[row.stage].dig_to_m))
    columns.add(Text("Reached"), lambda row: show.day(stages[row.stage].reached))
    columns.text(Text("Deflection (mm)"), "deflection_mm", deflection)
    columns.number(Text("Moment (kNm/m)"), "moment_knm_per_m", 0)
    columns.number(Text("Shear (kN/m)"), "shear_kn_per_m", 0)
    columns.add(Text("Support forces (kN/m)"), lambda row: by_stage.get((row.model, row.stage), show.MISSING))
    caption = Text(
        "Greatest magnitudes along the wall, before back-analysis. A marked deflection exceeds the limit."
    )
    is_surveyed = len(view.rows("stage_profiles", wall=wall)) > 0
    yield columns.table(Text("Each stage at design values"), caption, folded=is_surveyed)


def fit_details(view: View, wall: str) -> Iterator[Table]:
    profiles, keys = view.rows("stage_profiles", wall=wall), ["stage", "instrument"]
    columns = Columns(view, profiles.groupby(keys, sort=False).max().reset_index(), *keys)
    columns.number(Text("Measured"), "measured_mm")
    columns.number(Text("At design values"), "design_mm")
    for column, label in _fitted(view, profiles).items():
        columns.number(label, column)
    caption = Text("Greatest deflection in each stage's last survey, in mm.")
    yield columns.table(Text("Models against the readings, stage by stage"), caption, folded=True)
