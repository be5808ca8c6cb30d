"""Anchors, undrained clay, staged loads and elevations, from the project's keys to its tables."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pydantic import ValidationError

import pitwatch
from pitwatch.methods.wall_models import MODELS
from pitwatch.schemas.project.root import Project
from pitwatch.tasks.forecast.stages import STAGES as FORECAST
from pitwatch.tasks.ingest.stages import STAGES as INGEST
from pitwatch.tasks.soils.stages import STAGES as SOILS
from pitwatch.tasks.stability.stages import STAGES as STABILITY
from pitwatch.tasks.walls.stages import STAGES as WALLS
from studies.measuring.one_stage import run_stage
from studies.sites.folders import DATA, project_keys
from studies.sites.project_walls import given_soil_values
from tests.tasks.stability.projects import run

CU = pd.DataFrame({"depth_m": np.arange(2.0, 21, 2), "soil": "clay", "file": "uu.csv", "row": 2}).assign(
    sample=lambda rows: rows.depth_m.astype(str),
    cu_kpa=lambda rows: 70 + 7 * rows.depth_m + np.tile([-8, 8], 5),
)


def template(name, **wall):
    keys = yaml.safe_load((DATA / "template" / f"{name}.yaml").read_text(encoding="utf-8"))
    keys["walls"][0] |= wall
    return keys


def design(keys, **tables):
    for stage in (*SOILS[::-1], *WALLS):
        tables |= run_stage(stage, keys, tables)[0]
    return tables


def last_peaks(tables):
    response, forces = tables["wall_response"], tables["support_forces"]
    last = response[response.stage == response.stage.iloc[-1]]
    return (
        last.deflection_mm.max(),
        last.moment_knm_per_m.abs().max(),
        forces.force_kn_per_m[forces.stage == last.stage.iloc[0]].sum(),
    )


def basement(clay, **wall):
    return {
        "soils": {
            "fill": {"unit_weight_kn_m3": 19, "c_kpa": 0, "phi_deg": 30},
            "clay": {"unit_weight_kn_m3": 20} | clay,
        },
        "walls": [
            {
                "name": "w",
                "soil_reaction": "two_sided",
                "layers": [{"soil": "fill", "bottom_m": 4}, {"soil": "clay", "bottom_m": 40}],
                "length_m": 18,
                "diaphragm": {"thickness_m": 0.8},
                "surcharge_kpa": 10,
                "water_depth_m": 3,
                "supports": [
                    {"name": str(z), "depth_m": z, "stiffness_kn_m_per_m": 2e5} for z in (0.3, 4, 8)
                ],
                "stages": [
                    {"name": f"to {z}", "dig_to_m": z, "install": install}
                    for z, install in ((1.5, []), (4.5, ["0.3"]), (8.5, ["4"]), (12.5, ["8"]))
                ],
            }
            | wall
        ],
    }


def advice(keys, **tables):
    return " ".join(map(str, run_stage(INGEST[-1], keys, tables)[1].findings))


def test_a_basement_in_stiff_clay_is_loaded_from_k0():
    keys = basement({"su_kpa": 70, "su_gradient_kpa_m": 7, "k0": 1.5})
    deflection_mm, moment, props = last_peaks(design(keys))
    assert 4.5 < deflection_mm < 12 and 244 < moment < 530 and 350 < props < 650
    keys["soils"]["clay"]["k0"] = 1.0
    assert last_peaks(design(keys))[2] < 0.85 * props


def test_check_says_when_two_sided_springs_would_serve_better():
    clay = {"c_kpa": 120, "phi_deg": 0, "water": "combined"}
    assert "cohesion cancels" in advice(basement(clay, soil_reaction="capped"))
    assert "prestress" in advice(template("anchored-sand", soil_reaction="capped"))
    assert not advice(basement(clay)) and not advice(project_keys("template"))


def test_wall_friction_halves_the_moment_in_sand():
    keys = basement(
        {"unit_weight_kn_m3": 19, "c_kpa": 0, "phi_deg": 34},
        length_m=14,
        water_depth_m=4,
        diaphragm=None,
        ei_knm2_per_m=72000,
    )
    keys["walls"][0] |= {
        "layers": [{"soil": "clay", "bottom_m": 40}],
        "supports": [
            {
                "name": "A",
                "kind": "anchor",
                "depth_m": 1.5,
                "stiffness_kn_m_per_m": 4000,
                "lock_off_kn_per_m": 130,
            }
        ],
        "stages": [{"name": "a", "dig_to_m": 2}, {"name": "b", "dig_to_m": 8, "install": ["A"]}],
    }
    assert last_peaks(design(keys))[1] > 550
    keys["soils"]["clay"]["wall_friction_deg"] = 22.7
    tables = design(keys)
    assert last_peaks(tables)[1] == pytest.approx(300, rel=0.05)
    assert list(tables["wall_layers"][["ka", "kp"]].iloc[0]) == pytest.approx([0.235, 6], rel=0.02)


def test_the_labs_cu_gives_su_and_its_trend():
    tables = design(basement({}), lab=CU)
    values = tables["soil_values"].set_index(["soil", "parameter"]).loc["clay"]
    line = np.polyfit(CU.depth_m, CU.cu_kpa, 1)
    assert values.loc["su_gradient_kpa_m", "mean"] == pytest.approx(line[0], rel=0.01)
    assert values.loc["su_kpa", "mean"] == pytest.approx(np.polyval(line, 4), rel=0.01)
    assert tables["wall_layers"].su_kpa.iloc[1] == pytest.approx(values.loc["su_kpa", "mean"])
    assert tables["su_trends"].held_below_m.item() == 20
    given = {
        "su_kpa": values.loc["su_kpa", "mean"],
        "su_gradient_kpa_m": values.loc["su_gradient_kpa_m", "mean"],
    }
    assert last_peaks(tables) == pytest.approx(last_peaks(design(basement(given))))


def test_a_wild_cu_is_seen_against_the_trend_and_a_bold_su_is_doubted():
    lab = CU.assign(cu_kpa=CU.cu_kpa.mask(CU.depth_m == 2, 900))
    samples = design(basement({}), lab=lab)["soil_samples"]
    assert list(samples.value[~samples.used]) == [900]
    _, context = run_stage(SOILS[0], basement({"su_kpa": 250}), {"lab": CU})
    assert any(note.remedy for note in context.notes)


@pytest.mark.parametrize("count", [4, 12])
def test_the_gradients_interval_holds_the_true_one(count):
    from pitwatch.methods.soil.evidence import SPREADS
    from pitwatch.methods.soil.trend import gradient

    rng, held = np.random.default_rng(count), []
    for _ in range(500):
        depths_m = np.linspace(2, 20, count)
        found = gradient(
            depths_m, (40 + 5 * depths_m) * rng.lognormal(0, 0.2, count), SPREADS["su_kpa"], None
        )
        held.append(abs(found.mean - 5) < 2 * found.sd)
    assert np.mean(held) > 0.9


def test_a_clay_that_drains_loads_the_wall_and_changes_the_checks():
    keys = basement(
        {
            "su_kpa": {"mean": 70, "sd": 12},
            "su_gradient_kpa_m": 7,
            "c_kpa": 5,
            "phi_deg": {"mean": 24, "sd": 1},
        },
        length_m=24,
    )
    keys["walls"][0]["stages"] = [
        *keys["walls"][0]["stages"][:3],
        {"name": "long", "dig_to_m": 8.5, "drained": ["clay"]},
    ]
    tables, _ = run(keys)
    props = tables["support_forces"].groupby("stage").force_kn_per_m.sum()
    assert props["long"] > 1.2 * props["to 8.5"]
    drivers = tables["stability_drivers"].query("soil == 'clay'").groupby("stage").parameter.agg(set)
    assert (drivers["to 8.5"], drivers["long"]) == ({"su_kpa"}, {"phi_deg"})


def test_water_and_loads_hold_from_their_stage_on():
    keys = basement({"su_kpa": 70})
    keys["walls"][0]["stages"][1] |= {"water_depth_m": 1, "surcharge_kpa": 30}
    stages = design(keys)["wall_stages"]
    assert (list(stages.water_depth_m), list(stages.surcharge_kpa)) == ([3, 1, 1, 1], [10, 30, 30, 30])


def test_elevations_are_depths_below_the_ground():
    project = Project.model_validate(template("anchored-sand"))
    (wall,) = project.walls
    assert (wall.length_m, wall.water_depth_m, wall.supports[0].depth_m, wall.layers[0].bottom_m) == (
        13,
        5.5,
        1.5,
        6,
    )
    assert (wall.stages[1].dig_to_m, wall.stages[1].pit_water_depth_m) == (7, 7.5)
    assert Project.model_validate(project.model_dump()).walls[0].stages == wall.stages


def test_a_borehole_at_another_level_is_shifted():
    logs = [
        {"borehole": "B", "top_m": top_m, "bottom_m": bottom_m, "soil": soil}
        for top_m, bottom_m, soil in ((0, 1, "topsoil"), (1, 6, "fill"), (6, 42, "clay"))
    ]
    keys = basement({"su_kpa": 70}, layers=[], borehole="B", ground_level_m=10, borehole_level_m=12)
    assert list(design(keys, boreholes=logs)["wall_layers"].bottom_m) == [4, 40]


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"active_pressure": "constant_below_dig"}, "active_pressure does not apply"),
        ({"soil_reaction": "capped", "spring_curve": {}}, "spring_curve needs"),
        ({"length_m": 13}, "toe_level_m and length_m say the same"),
        ({"ground_level_m": None}, "give ground_level_m"),
        ({"ground_level_m": 10}, r"supports\[0\].level_m is 10.5 m, above the ground"),
        ({"sections": [{"top_m": 20, "ei_knm2_per_m": 1e5}]}, "above the toe"),
        (
            {"stages": [{"name": "d", "dig_to_m": 2, "berm": {"height_m": 3, "top_width_m": 1, "slope": 1}}]},
            "where the ground is gone",
        ),
        (
            {"supports": [{"name": "A1", "depth_m": 1, "stiffness_kn_m_per_m": 1, "free_length_m": 9}]},
            "only an anchor has",
        ),
    ],
)
def test_what_is_not_supported_is_refused_by_name(change, told):
    with pytest.raises(ValidationError, match=told):
        Project.model_validate(template("anchored-sand", **change))


@pytest.mark.parametrize("stage", [INGEST[-1], WALLS[0]], ids=lambda stage: stage.name)
def test_a_wall_that_a_model_cannot_represent_is_refused(stage):
    keys = template("anchored-sand", models=["continuum"])
    with pytest.raises(pitwatch.InputError, match="does not model angle_deg, lock_off_kn_per_m, strip_loads"):
        run_stage(stage, keys, {"soil_values": given_soil_values(keys)})


def test_a_soil_value_that_a_model_needs_is_asked_for(monkeypatch):
    monkeypatch.setattr(MODELS["springs"], "needs", ("k0",))
    with pytest.raises(pitwatch.InputError, match=r"soils\.fill: the spring model needs k0"):
        advice(basement({"su_kpa": 70, "k0": 1.5}))


def test_each_section_is_judged_against_its_own_moment():
    keys = template(
        "anchored-sand", sections=[{"top_m": 5, "ei_knm2_per_m": 5e4, "moment_limit_knm_per_m": 50}]
    )
    bending = design(keys)["capacity_checks_design"].query("event == 'bending' and stage == 'crane'")
    assert list(bending.capacity) == pytest.approx([2430 * 0.355, 50])
    assert list(bending.pf > 0.5) == [False, True]


@pytest.mark.parametrize(
    ("anchor", "status", "told"),
    [
        ({"pull_out_kn": 300}, "red", "of A1 against pull-out"),
        ({"capacity_kn": 280}, "red", "the predicted force in A1"),
        ({"free_length_m": 1.5, "bond_length_m": 3, "pull_out_kn": 9000}, "red", "anchored block"),
        ({"free_length_m": 3.5, "bond_length_m": 14}, "amber", "needs a free length"),
    ],
)
def test_an_anchor_that_falls_short_reaches_the_status(tmp_path, anchor, status, told):
    keys = template("anchored-sand")
    keys["walls"][0]["supports"][0] |= anchor
    (tmp_path / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    (wall,) = pitwatch.run(tmp_path).summary.walls
    assert wall.status == status
    assert told in " ".join(reason.message for reason in wall.reasons)


@pytest.mark.parametrize("name", ["soft-clay", "anchored-sand", "stiff-clay"])
def test_each_template_runs_as_it_stands(tmp_path, command, name):
    assert command("init", tmp_path, "--template", name)[0] == 0
    results = pitwatch.run(tmp_path)
    assert (results.summary.status, results.summary.failed_stages) == ("green", [])
    assert "Earth pressures at" in results.report_html and "could not be drawn" not in results.report_html


def test_readings_lower_an_su_that_was_too_hopeful():
    def wall_in(su_kpa):
        clay = {
            "su_kpa": su_kpa,
            "su_gradient_kpa_m": 1,
            "subgrade_kn_m3": 6000,
            "pinned": ["subgrade_kn_m3"],
        }
        keys = basement(clay, length_m=26, inclinometers=["I"])
        for day, stage in enumerate(keys["walls"][0]["stages"][:3], 1):
            stage["reached"] = f"2026-03-{10 * day}"
        return keys

    truth = design(wall_in(30))["wall_response"].query("stage != 'to 12.5'").iloc[::3]
    days = truth.stage.map({"to 1.5": "2026-03-10", "to 4.5": "2026-03-20", "to 8.5": "2026-03-30"})
    read = {"instrument": "I", "use_in_fit": True, "use_in_alarm": True, "file": "I.csv", "row": 2}
    readings = truth[["depth_m", "deflection_mm"]].assign(time=pd.to_datetime(days), **read)
    tables, _ = run(wall_in({"mean": 55, "sd": 20}), (FORECAST[0], *STABILITY), inclinometers=readings)
    assert tables["monitored_strength"].query("parameter == 'su_kpa'")["mean"].item() < 45
    before, after = (
        tables[name].query("event == 'heave'").factor.iloc[-1] for name in ("stability_design", "stability")
    )
    assert after < before
