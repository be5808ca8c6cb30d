import pandas as pd
import pytest

from pitwatch.tasks.forecast import stages as back_analysis
from pitwatch.tasks.forecast.days_ahead import DAYS_AHEAD
from pitwatch.tasks.forecast.site_learning import SITE_LEARNING, WALL_RECORD
from pitwatch.tasks.verdicts.stages import STAGES as VERDICTS
from studies.measuring.one_stage import run_stage
from studies.sites.folders import project_keys
from studies.sites.project_walls import given_soil_values
from tests.tasks.forecast.test_stage import each_stage, headline, remembered, survey

KEYS = project_keys("braced")
GROUND = {"soil_values": given_soil_values(KEYS)}
AHEAD = KEYS["walls"][0] | {"name": "ahead", "inclinometers": ["CX2"]}
BEHIND = KEYS["walls"][0] | {
    "name": "behind",
    "stages": [
        stage
        if number < 2
        else {key: value for key, value in stage.items() if key not in ("reached", "left")}
        for number, stage in enumerate(AHEAD["stages"])
    ],
}


def record_of(surveys):
    tables = GROUND | {"inclinometers": pd.concat(surveys)}
    return run_stage(WALL_RECORD, KEYS | {"walls": [AHEAD]}, tables, memo=remembered)[0]


@pytest.fixture(scope="module")
def record():
    """The neighbour met soft ground at its third dig."""
    return record_of([*each_stage(tube="CX2")[:2], *each_stage(tube="CX2", scale=2.6)[2:]])


def learnt(record, behind=BEHIND, **keys):
    return run_stage(SITE_LEARNING, KEYS | {"walls": [behind, AHEAD]} | keys, record)[0]


def test_a_wall_is_warned_by_a_neighbour_that_has_dug_deeper(record):
    def median_mm(shared):
        tables = GROUND | {"inclinometers": pd.concat(each_stage()[:2])} | shared
        found, _ = run_stage(back_analysis.STAGES[0], KEYS | {"walls": [BEHIND]}, tables, memo=remembered)
        return headline(found).max_deflection_p50_mm.iloc[0], found[
            "track_record"
        ].max_deflection_p50_mm.iloc[0]

    shared = learnt(record)
    assert set(shared["neighbour_record"].wall) == set(shared["site_priors"].wall) == {"behind"}
    (alone_mm, first_alone_mm), (warned_mm, first_mm) = median_mm({}), median_mm(shared)
    assert warned_mm > 1.1 * alone_mm
    assert first_mm == first_alone_mm


def test_walls_learn_only_from_their_like(record):
    elsewhere = BEHIND | {"layers": [{"soil": "rock", "bottom_m": 99}]}
    for shared in (
        learnt(record, walls_learn_together=False),
        learnt(record, elsewhere),
        learnt(record, BEHIND | {"inclinometers": ["CX2"]}),
    ):
        assert shared["neighbour_record"].empty


def test_a_survey_of_the_running_stage_leaves_the_record_alone(record):
    surveys = [
        *each_stage(tube="CX2")[:2],
        each_stage(tube="CX2", scale=2.6)[2],
        survey("2026-04-20", 3, 9, "CX2"),
    ]
    pd.testing.assert_frame_equal(record_of(surveys)["stage_record"], record["stage_record"])


def test_an_inclinometer_forecast_to_exceed_its_limit_within_a_week_is_amber():
    place, times = {"readings": "inclinometers", "instrument": "T"}, pd.date_range("2026-03-01", periods=30)
    daily = pd.DataFrame(place | {"time": times, "movement_mm": [0.8 * day for day in range(30)]})
    limit = {
        "rule": "deflection",
        "unit": "mm",
        "limit": 28.0,
        "amber": 27.0,
        "last_value": 23.2,
        "in_use": True,
    }
    limits = [place | limit | {"last_time": times[-1]}]
    tables = run_stage(DAYS_AHEAD, {}, {"daily_movement": daily, "alarm_limits": limits})[0]
    chances = tables["days_ahead"].set_index("days").red_probability
    assert chances[1] < 0.05 < 0.5 < chances[7] <= chances[14]
    reasons = run_stage(VERDICTS[1], {}, tables | {"alarm_limits": limits}, day=times[-1].date())[0]
    assert (
        "likely to exceed the limit by 2026-04-0"
        in reasons["instrument_reasons"].query("status == 'amber'").message[0]
    )
