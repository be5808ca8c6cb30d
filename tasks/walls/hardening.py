"""The hardening model at design values: how each stage ended, the ground's state, and what was assumed."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from pitwatch.methods.continuum.ground import pit_width_m
from pitwatch.methods.hardening.analysis import dug, strength_factor
from pitwatch.methods.hardening.model import HardeningModel, Solve
from pitwatch.methods.hardening.pit import Pit
from pitwatch.methods.hardening.points import mobilised_share
from pitwatch.methods.hardening.soils import is_total_stress, material_of, moduli_of
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import design_values
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.stage import Context, Frames
from pitwatch.tasks.walls.inputs import timeless
from pitwatch.wording.text import Text

# In wall lengths: how much of the mesh is stored.
FIELD_REACH = 1.8
RULES = {
    "relative_density": Text("its relative density"),
    "spt_n": Text("its blow count"),
    "es_mpa": Text("its compression modulus"),
    "su": Text("su"),
    "phi": Text("phi alone"),
    "none": Text("nothing but that it is a clay"),
}


def hardening_model(wall: Wall, context: Context) -> HardeningModel:
    """With its solves kept in the store. They know no time, so dating a stage leaves them good."""
    key = repr(timeless(wall))

    def remember(values: list[float], solve: Callable[[], Solve]) -> Solve:
        def compute() -> Frames:
            context.progress(f"{wall.name}: a solve of the hardening model")
            status, fields = solve()
            return {
                "solve": pd.DataFrame(
                    [(status, *each) for each in fields.items()], columns=["status", "field", "values"]
                )
            }

        rows = context.memo("hardening", {"wall": key, "values": values}, compute)["solve"]
        return Solve(
            rows.status.iloc[0],
            {name: np.array(each, float) for name, each in zip(rows.field, rows["values"], strict=True)},
        )

    return HardeningModel(wall, remember=remember)


def hardening_tables(model: HardeningModel, context: Context) -> Iterator[tuple[str, Rows]]:
    wall, rows = model.wall, []
    deepest = max(
        range(len(wall.stages)),
        key=lambda stage: (wall.stages[stage].floor_m, not wall.stages[stage].berm, stage),
    )
    for stage, (pit, carried) in enumerate(dug(model.layout, model.values_of(design_values(model)))):
        place = {"wall": wall.name, "stage": wall.stages[stage].name}
        row = place | {
            "status": carried.status,
            "share_carried": carried.share,
            "iterations": carried.iterations,
        }
        if stage in (deepest, len(wall.stages) - 1) and carried.status == "converged":
            row |= {"strength_factor": strength_factor(pit)}
        rows.append(row)
        yield "ground_field", _field(pit).assign(**place)
        if carried.status == "not_converged":
            context.doubt(
                wall.name,
                Text("Check the soils' values, or take `hardening` out of `models`."),
                "The hardening model did not converge at stage {stage}, after {share:.0%} of its load. "
                "That is a failure to solve, and says nothing of collapse; it has no results from there on.",
                stage=place["stage"],
                share=carried.share,
            )
    untried = [
        {"wall": wall.name, "stage": dig.name, "status": "not_tried"} for dig in wall.stages[len(rows) :]
    ]
    yield "hardening_stages", [*rows, *untried]
    yield "hardening_soils", list(_soil_rows(wall, context))
    for text in _assumptions(wall):
        context.note("assumed", wall.name, text)


def _field(pit: Pit) -> pd.DataFrame:
    elements, reach_m = pit.layout.elements, FIELD_REACH * pit.layout.wall.length_m
    moved_mm = 1000 * pit.moved_m[elements.unknowns[:, 8:]].reshape(-1, 4, 2).mean(axis=1)
    field = pd.DataFrame(
        {
            "x_m": elements.x_m,
            "depth_m": elements.depth_m,
            "width_m": elements.size_m[:, 0],
            "height_m": elements.size_m[:, 1],
            "across_mm": moved_mm[:, 0],
            "down_mm": moved_mm[:, 1],
            "mobilised": mobilised_share(pit.mass.law, pit.mass.state).reshape(-1, 4).mean(axis=1),
        }
    )
    return field[pit.ground.is_soil[::4] & (field.x_m.abs() < reach_m) & (field.depth_m < reach_m)]


def _soil_rows(wall: Wall, context: Context) -> Iterator[dict[str, object]]:
    for soil in wall.soils:
        moduli = moduli_of(soil)
        row = {
            "wall": wall.name,
            "soil": soil.name,
            "source": moduli.source,
            "undrained": is_total_stress(soil),
        }
        if moduli.source == "e_mpa":
            yield row | {"eur_mpa": moduli.eur}
            continue
        yield row | {
            "e50_mpa": moduli.e50.mean,
            "eoed_mpa": None if is_total_stress(soil) else moduli.eoed,
            "eur_mpa": moduli.eur,
            "g0_mpa": moduli.g0,
            "gamma_07": moduli.gamma_07,
            "stress_exponent": moduli.exponent,
            "dilation_deg": moduli.dilation_deg,
        }
        if moduli.source in RULES:
            context.note(
                "assumed",
                wall.name,
                "The hardening moduli of {soil} are a rule of thumb from {source}: E50 {e50:.3g} MPa, "
                "which may be out by a factor of several. Give `e50_mpa`.",
                soil=soil.name,
                source=RULES[moduli.source],
                e50=moduli.e50.mean,
            )
        if not material_of(soil, moduli)[1]:
            context.note(
                "assumed",
                wall.name,
                "No cap gives {soil} both its Eoed and its K0, so the nearest is used.",
                soil=soil.name,
            )


def _assumptions(wall: Wall) -> Iterator[Text]:
    if names := [soil.name for soil in wall.soils if moduli_of(soil).source == "e_mpa"]:
        yield Text(
            "With `e_mpa` alone, {names} is Mohr-Coulomb. Such soil heaves too much and settles too "
            "little; give `e50_mpa`.",
            names=names,
        )
    if names := [soil.name for soil in wall.soils if not soil.separate_water and soil.phi_deg.mean]:
        yield Text(
            "The hardening model takes {names} as undrained, with su = c + s'v tan(phi) at the stress "
            "before the dig.",
            names=names,
        )
    if names := [
        soil.name for soil in wall.soils if soil.wall_friction_deg is None and soil.wall_adhesion is None
    ]:
        yield Text(
            "In {names} the hardening model takes the wall's friction as two thirds of phi, or its "
            "adhesion as half of su.",
            names=names,
        )
    if names := [each.name for each in wall.supports if each.pulls and not each.anchorage]:
        yield Text(
            "With no lengths, the hardening model takes the far end of {names} as fixed, which understates "
            "movement.",
            names=names,
        )
    if wall.pit_width_m is None:
        yield Text(
            "The continuum takes the pit as {wall:g} m wide. Give pit_width_m.", wall=pit_width_m(wall)
        )
    if np.isfinite(wall.water_m(len(wall.stages) - 1)):
        yield Text(
            "The hardening model takes the pit as sealed at the toe, so seepage and the settlement from it "
            "are left out."
        )
