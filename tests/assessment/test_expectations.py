"""Green is earned: each instrument must read as is expected of it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pitwatch
from pitwatch.assessment.against_models import against_models
from pitwatch.assessment.instrument_reasons import instrument_reasons, unexpected
from pitwatch.assessment.limits import WallLimits
from pitwatch.assessment.results import DesignForce, StabilityCheck, WallResults
from pitwatch.assessment.status import merged
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.tables.records import records_of
from pitwatch.tasks.verdicts.verdicts import in_words
from pitwatch.wording.words import Words
from tests.assessment.judging import codes, daily, monitored, reasons, status
from tests.tasks.verdicts.pit import Pit, bulge, day


def resting(days=25, seed=0):
    """The pit, read for so many more days at its third stage."""
    pit, rng = Pit(seed=seed), np.random.default_rng(seed)
    more_mm = pit.tube_mm[-5:].mean(axis=0) + rng.normal(0, 0.025, (days, 41)).cumsum(axis=1)[:, ::-1]
    more_kn = pit.loads_kn[-5:].mean(axis=0) * rng.normal(1, 0.02, (days, 3))
    pit.tube_mm, pit.loads_kn = np.vstack([pit.tube_mm, more_mm]), np.vstack([pit.loads_kn, more_kn])
    pit.days += days
    return pit


def test_creep_that_slows_is_green_and_creep_that_does_not_is_amber():
    slowing, steady, since = resting(), resting(), np.arange(34)
    slowing.tube_mm[-34:] += np.outer(3 * np.log1p(since / 5), bulge(7))
    steady.tube_mm[-34:] += np.outer(0.3 * since, bulge(7))
    assert (codes(slowing), codes(steady)) == ([], ["not_slowing"])


def test_the_diary_explains_a_change_of_rate_but_hides_no_breach():
    pit = resting()
    pit.tube_mm[-12:] += np.outer(0.4 * np.arange(12), bulge(9))
    assert "not_slowing" in codes(pit)
    pit.keys["diary"] = [
        {"date": day(pit.days - 13), "until": day(pit.days), "walls": ["east"], "kind": "next bay"}
    ]
    assert codes(pit) == []
    pit.wall["deflection_limit_mm"] = 10
    assert codes(pit) == ["alarm"]


def test_a_slow_loss_of_load_is_amber_unless_every_strut_shares_it():
    pit, fall_kn = resting(), np.linspace(0, 190, 25)
    pit.loads_kn[-25:, 1] -= fall_kn
    assert codes(pit) == ["shedding"]
    pit.loads_kn[-25:, 0] -= fall_kn * 0.6
    assert codes(pit) == []


def test_a_failure_date_that_has_gone_by_is_not_given():
    pit = Pit()
    pit.run_away(days_left=3)
    assert [len(monitored(pit, day(pit.days + later)).runaways) for later in (0, 4)] == [1, 0]
    assert monitored(pit, day(pit.days + 1)).runaways[0].earliest.date() >= day(pit.days + 1)


def test_a_fast_runaway_is_red_with_no_wall_and_during_excavation():
    pit = Pit()
    pit.run_away(size_mm=14)
    pit.keys["alarms"] = {"rate_limit_mm_day": 50}
    pit.wall["stages"][2]["left"] = day(pit.days - 9)
    assert codes(pit)[0] == "accelerating"
    pit.keys, pit.loads_kn = {"alarms": pit.keys["alarms"]}, pit.loads_kn * np.nan
    assert codes(pit)[0] == "accelerating"


def test_a_default_rate_is_no_alarm_within_the_scatter_but_a_written_one_is():
    pit, read_mm = Pit(), [*np.random.default_rng(3).normal(0, 1, 30)[:-1], -1.5, 1.5]
    points = {"settlements": daily("P1", "settlement_mm", read_mm, pit)}
    pit.keys["alarms"] = {"settlement_limit_mm": 30}
    assert not monitored(pit, **points).alarms
    pit.keys["alarms"]["settlement_rate_limit_mm_day"] = 2
    assert [alarm.rule for alarm in monitored(pit, **points).alarms] == ["settlement_rate"]


def test_a_building_and_a_pair_of_points_are_judged_on_their_measurements():
    pit = Pit()
    building = {"name": "Terrace", "distance_m": 4, "length_m": 8, "height_m": 9, "tilt_limit": 0.001}
    pit.wall |= {
        "settlement_points": {"B1": 4, "B2": 12},
        "buildings": [building | {"settlement_limit_mm": 10}],
    }
    pair = {"points": ["B1", "B2"], "spacing_m": 4, "tilt_limit": 0.002}
    pit.keys["alarms"] = {"settlement_limit_mm": 50, "tilts": {"main": pair}}
    rows = daily("B1", "settlement_mm", [12.0, 12.0], pit)
    points = rows.merge(rows.assign(instrument="B2", settlement_mm=2.0), how="outer")
    found = {(each.instrument, each.rule): each.value for each in monitored(pit, settlements=points).alarms}
    assert found == pytest.approx(
        {("Terrace", "settlement"): 12, ("Terrace", "tilt"): 1 / 800, ("main", "tilt"): 1 / 400}
    )


def test_a_least_force_holds_once_its_stage_is_reached():
    pit = Pit()
    pit.keys["alarms"] = {"instruments": {"G2": {"force_min_kn": 400}}}
    assert not monitored(pit).episodes
    pit.keys["alarms"]["instruments"]["G2"]["force_min_kn"] = 700
    assert [alarm.rule for alarm in monitored(pit).alarms] == ["support_force_low"]


def test_reading_intervals_follow_the_phase():
    pit = Pit()
    pit.keys["alarms"] = {"reading_intervals": {"excavation": 1, "rest": 7}}
    assert status(pit, day(pit.days + 5)) == "green"
    pit.wall["stages"][2]["left"] = day(pit.days - 1)
    assert set(codes(pit, day(pit.days + 1))) == {"stale"}


def test_many_overdue_instruments_are_one_reason():
    words = Words("en")
    (one,) = merged([("instrument", in_words(words, each)) for each in reasons(Pit(), day(60))], words.say)
    assert one.subjects == ["T1", "G1", "G2"] and one.reason.message.startswith("3 instruments are overdue")


@pytest.mark.parametrize(
    ("depth_m", "expected"), [(8.2, []), (6.5, ["high_water"]), (3, ["high_water", "uplift"])]
)
def test_a_piezometer_is_judged_on_the_design_head_and_the_uplift_check(depth_m, expected):
    pit = Pit()
    pit.wall["aquifer"] = {"top_m": 28, "head_depth_m": 8, "piezometers": ["PZ"]}
    site = monitored(pit, water_levels=daily("PZ", "level_m", depth_m + np.array([0, 0.01, -0.01, 0]), pit))
    check = StabilityCheck("dig 3", "uplift", 1.1, 3.2, 1, factor=1.32)
    assert [each.why.code for each in judged(site, design_stability=[check])] == expected


def judged(site, **design):
    """The reasons from the readings alone, and from their comparison with the design."""
    limits = WallLimits(site.project.walls[0], site.project.alarms)
    results = WallResults(
        limits, watches=site.watches, states=site.states, diary=site.project.diary, **design
    )
    return [*instrument_reasons(site), *unexpected(against_models(results))]


def in_excavation(seed):
    """Three days into the last stage, with a top point and a settlement point too."""
    pit, rng = Pit(stages=4, seed=seed), np.random.default_rng(seed)
    pit.days, pit.tube_mm, pit.loads_kn = 43, pit.tube_mm[:43], pit.loads_kn[:43]
    del pit.wall["stages"][3]["reached"]
    pit.wall["supports"][2]["gauges"], pit.loads_kn[:, 2] = [], np.nan
    pit.wall |= {"top_points": ["TOP"], "settlement_points": {"S": 4}}
    pit.keys["alarms"] = {"settlement_limit_mm": 30}
    # The wall leans, so that its top moves by a measurable amount.
    pit.tube_mm += np.outer(6 * np.minimum(1, np.arange(43) / 5), 1 - pit.depths_m / 20)
    more = {"TOP": pit.tube_mm[:, 0], "S": 0.6 * pit.tube_mm.max(axis=1)}
    return pit, {name: (mm + rng.normal(0, 0.15, 43)).round(2) for name, mm in more.items()}


@pytest.fixture(scope="module")
def design():
    pit, _ = in_excavation(0)
    tables = pitwatch.analyse_wall(
        pit.wall | {"top_points": [], "settlement_points": {}}, soils=pit.keys["soils"]
    ).tables
    profiles = {
        stage: list(mm - mm.iloc[-1]) for stage, mm in tables["wall_response"].groupby("stage").deflection_mm
    }
    return {"design_forces": records_of(DesignForce, tables["support_forces"]), "design_profiles": [profiles]}


FAULTS = {"ten times": 10, "a tenth": 0.1, "reversed": -1, "dropped": np.nan, "frozen": None}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", ["T1", "G1", "G2", "TOP", "S"])
@settings(max_examples=4)
@given(seed=st.integers(0, 99), days=st.sampled_from([6, 12, 43]))
def test_one_faulty_instrument_stops_a_wall_in_excavation_being_green(design, name, fault, seed, days):
    pit, more = in_excavation(seed)

    def found():
        tops, points = (
            daily("TOP", "displacement_mm", more["TOP"], pit),
            daily("S", "settlement_mm", more["S"], pit),
        )
        return judged(monitored(pit, wall_tops=tops.dropna(), settlements=points.dropna()), **design)

    assert not found()
    own = (more | {"T1": pit.tube_mm, "G1": pit.loads_kn[:, 0], "G2": pit.loads_kn[:, 1]})[name][-days:]
    own[:] = own * FAULTS[fault] if FAULTS[fault] else own[np.isfinite(own).reshape(days, -1).all(axis=1)][0]
    assert found()


def test_an_instrument_that_has_been_checked_may_read_little(design):
    pit = Pit()
    pit.loads_kn[:, 1] /= 10
    assert [each.why.code for each in judged(monitored(pit), **design)] == ["implausible"]
    pit.keys["diary"] = [{"date": day(30), "kind": "checked", "instruments": ["G2"]}]
    assert not judged(monitored(pit), **design)


STEPS = st.lists(
    st.tuples(
        st.sampled_from([1 / 1440, 1 / 24, 0.3, 1, 1, 1, 7, 200]),
        st.sampled_from([0, 0, 0.01, 1, -1, 2.5, 40, -900]),
    ),
    min_size=1,
    max_size=40,
)


@settings(max_examples=60)
@given(STEPS, st.integers(-60, 40))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_series_can_be_modelled(steps, start):
    pit, (days, values) = Pit(), np.cumsum(steps, axis=0).T
    pit.wall |= {"top_points": ["P"], "settlement_points": {"P": 3}}
    pit.keys["alarms"] = {"level_max_m": 5, "force_min_kn": 10}
    times = (pd.Timestamp(day(start)) + pd.to_timedelta(days, "D")).round("s")
    names = {
        "support_loads": "G1",
        "settlements": "P",
        "wall_tops": "P",
        "water_levels": "W",
        "inclinometers": "T1",
    }
    tables = {
        table: pd.DataFrame({"instrument": name, "time": times, KINDS[table].column: values})
        for table, name in names.items()
    }
    assert "failed" not in codes(pit, **tables)


def test_a_series_that_defeats_the_model_is_unknown_and_hides_no_alarm(monkeypatch):
    monkeypatch.setattr("pitwatch.assessment.watching.judge_profile", lambda casing: 1 / 0)
    pit = Pit()
    pit.wall["deflection_limit_mm"] = 5
    assert set(codes(pit)) == {"alarm", "failed"}
