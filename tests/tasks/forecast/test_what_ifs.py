import pandas as pd
import pytest

from pitwatch.schemas.project.root import Project
from studies.sites.folders import project_keys
from tests.tasks.forecast.test_stage import each_stage, forecast, headline

WALL = project_keys("braced")["walls"][0]
COMING, BY_NAME = WALL["stages"][4:], {each["name"]: each for each in WALL["supports"]}
LAST_STRUT, FIRST_STRUT = BY_NAME[COMING[-1]["install"][0]], WALL["supports"][0]
BAND = [f"max_deflection_p{each}_mm" for each in ("05", "50", "95")]


def last_dug(**changes):
    return [*COMING[:-1], COMING[-1] | changes]


SCENARIOS = {
    "same": {"stages": WALL["stages"]},
    "preload": {"supports": [LAST_STRUT | {"preload_kn_per_m": 900}]},
    "extra": {"supports": [LAST_STRUT | {"name": "extra", "depth_m": LAST_STRUT["depth_m"] - 0.2}]},
    "shallower": {"stages": last_dug(dig_to_m=COMING[-1]["dig_to_m"] - 1)},
    "over-dig": {"stages": last_dug(dig_to_m=COMING[-1]["dig_to_m"] + 0.5)},
    "wait": {"stages": last_dug(planned_end="2027-04-01")},
    "too late": {"supports": [FIRST_STRUT | {"preload_kn_per_m": 77}]},
    "mistyped": {"stages": last_dug(install=["S99"])},
}


@pytest.fixture(scope="module")
def results():
    return forecast(each_stage(), scenarios=[{"name": name, **keys} for name, keys in SCENARIOS.items()])


def test_a_scenario_equal_to_the_plan_gives_the_plans_forecast(results):
    same = results[0]["scenario_forecast"].query("scenario == 'same'").drop(columns="scenario")
    pd.testing.assert_frame_equal(same.set_index("stage"), headline(results[0]))


def test_each_change_acts_the_right_way(results):
    ends_mm = results[0]["scenario_forecast"].groupby("scenario").max_deflection_p50_mm.last()
    assert (ends_mm[["preload", "extra", "shallower"]] < ends_mm["same"] - 0.1).all()
    assert (ends_mm[["over-dig", "wait"]] > ends_mm["same"] + 0.1).all()


def test_a_scenario_that_cannot_be_built_is_named_and_stops_nothing(results):
    assert not {"too late", "mistyped"} & set(results[0]["scenario_forecast"].scenario)
    assert "is already in place" in results[1]
    assert "installs 'S99', which is unknown" in results[1]


def test_the_change_that_is_offered_keeps_the_limit_when_it_is_made(results):
    limit_mm = round(0.97 * headline(results[0]).max_deflection_p50_mm.iloc[0], 1)
    offered = forecast(each_stage(), deflection_limit_mm=limit_mm)[0]["remedies"].set_index("change")
    assert (offered.exceed_probability < 0.25).all()
    assert set(offered.stage) == {COMING[0]["name"]}
    stages = [COMING[0] | {"dig_to_m": offered.amount["shallower"]}]
    tables, _ = forecast(
        each_stage(), deflection_limit_mm=limit_mm, scenarios=[{"name": "a", "stages": stages}]
    )
    assert tables["scenario_forecast"].exceed_probability[0] == pytest.approx(
        offered.exceed_probability["shallower"], abs=0.1
    )


def test_a_scenario_takes_elevations():
    keys = project_keys("braced") | {"ground_level_m": 4}
    keys["walls"][0]["scenarios"] = [{"name": "a", "stages": [{"name": "b", "dig_to_level_m": -9}]}]
    assert Project.model_validate(keys).walls[0].scenarios[0].stages[0].dig_to_m == 13


def test_a_scenarios_new_soil_leaves_the_ground_already_treated_and_each_section_has_its_own_moment():
    keys = project_keys("braced")
    keys["soils"] |= {
        name: {"unit_weight_kn_m3": 18, "su_kpa": su_kpa} for name, su_kpa in (("grout", 400), ("a slop", 3))
    }
    keys["walls"][0]["stages"][0]["treated"] = [{"soil": "grout", "top_m": 8, "bottom_m": 16}]
    end = {"name": "end", "dig_to_m": COMING[-1]["dig_to_m"]}
    filled = end | {"backfill": {"soil": "a slop", "top_m": end["dig_to_m"] - 0.5}}
    tables, _ = forecast(
        [],
        keys,
        scenarios=[{"name": "a", "stages": [*COMING, filled]}],
        moment_limit_knm_per_m=100,
        sections=[{"top_m": 0.5, "ei_knm2_per_m": 1e6, "moment_limit_knm_per_m": 1e5}],
    )
    plan, changed = headline(tables).iloc[0], tables["scenario_forecast"].iloc[0]
    assert changed.max_deflection_p50_mm == pytest.approx(plan.max_deflection_p50_mm, rel=0.1)
    assert plan.max_moment_p50_knm_per_m > 100 and plan.moment_exceed_probability < 0.05
