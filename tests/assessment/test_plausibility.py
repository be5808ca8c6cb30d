"""Questions about values that look a thousand times off."""

import pytest

from pitwatch.assessment.plausibility import unit_questions
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.project.root import Project
from studies.sites.folders import DATA

MEMBER = {"e_mpa": 210_000, "area_m2": 0.03, "length_m": 20, "spacing_m": 4}


def asked(wall=None, support=None, **keys):
    strut = {"name": "S1", "depth_m": 1, "stiffness_kn_m_per_m": 8e4, **(support or {})}
    stages = [{"name": "1", "dig_to_m": 2}, {"name": "2", "dig_to_m": 5, "install": ["S1"]}]
    north = {"name": "north", "length_m": 10, "ei_knm2_per_m": 1e6, "borehole": "B", "stages": stages}
    walls = [north | {"supports": [strut]} | (wall or {})]
    return list(unit_questions(Project.model_validate({"walls": walls, **keys})))


def member(**keys):
    return {"support": {"stiffness_kn_m_per_m": None, "member": MEMBER | keys}}


def test_a_question_gives_the_value_the_range_and_the_other_unit():
    (found,) = asked(support={"capacity_kn": 3})
    assert (found.key, found.wall) == ("walls[0].supports[0].capacity_kn", "north")
    assert found.question.en.endswith(
        "is 3 kN, outside the usual range of 20 to 60,000 kN. Is it in MN? If so, write 3000."
    )


@pytest.mark.parametrize(
    ("keys", "key", "advice"),
    [
        ({"support": {"capacity_kn": 3e6}}, "capacity_kn", "N? If so, write 3000."),
        ({"support": {"preload_kn_per_m": 0.15}}, "preload_kn_per_m", "MN/m? If so, write 150."),
        ({"support": {"stiffness_kn_m_per_m": {"low": 60, "high": 90}}}, "per_m", "write 60000."),
        (member(e_mpa=210), "member.e_mpa", "GPa? If so, write 210000."),
        (member(e_mpa=3e7), "member.e_mpa", "kPa? If so, write 30000."),
        (member(area_m2=29_800), "member.area_m2", "mm²? If so, write 0.0298."),
        ({"wall": {"ei_knm2_per_m": 640}}, "ei_knm2_per_m", "write 640000."),
        ({"wall": {"moment_limit_knm_per_m": 1.2}}, "moment_limit_knm_per_m", "write 1200."),
        ({"wall": {"triggers": [{"rule": "deflection", "red": 0.03}]}}, "triggers[0].red", "write 30."),
        ({"soils": {"clay": {"e_mpa": 60_000}}}, "soils.clay.e_mpa", "kPa? If so, write 60."),
        (
            {"alarms": {"instruments": {"W1": {"level_change_limit_m": 500}}}},
            "W1.level_change_limit_m",
            "0.5.",
        ),
    ],
)
def test_a_value_in_another_unit_is_questioned(keys, key, advice):
    (found,) = asked(**keys)
    assert found.key.endswith(key) and found.question.en.endswith(advice)
    assert found.wall == ("north" if found.key.startswith("walls") else None)


def test_zero_and_a_water_level_are_not_questioned():
    triggers = [{"rule": "water_high", "red": 2500}]
    assert not asked(support={"preload_kn_per_m": 0}, alarms={"triggers": triggers, "force_min_kn": 0})


def test_no_example_is_questioned():
    for file in DATA.glob("*/project.yaml"):
        assert not list(unit_questions(parse_project(file.read_bytes()))), file
