from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml

from pitwatch.methods.calibration import sampler
from pitwatch.methods.wall.model import State, design_values, stage_ends
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed
from pitwatch.tasks.forecast import stages as back_analysis
from pitwatch.tasks.forecast.surveys import inclinometer_surveys
from pitwatch.tasks.stage import Context
from studies.measuring.one_stage import run_stage
from studies.sites.folders import DATA, FIELD_DATA, project_keys
from studies.sites.project_walls import first_wall, given_soil_values
from tests.field_data import needs_field_data

WALL = first_wall(DATA / "braced")
MODEL = SpringModel(WALL)
TRUTH = MODEL.run(design_values(MODEL)[None], stage_ends(WALL))
STAGE_ENDS = ("2026-03-09", "2026-03-23", "2026-04-06", "2026-04-13")
READ = {"use_in_fit": True, "use_in_alarm": True, "file": "tube.csv", "row": 2}


REPLAYS = {}


def remembered(name, key, compute):
    """Shares the replayed forecasts between tests, as a project's store does between runs."""
    if (known := repr((name, key))) not in REPLAYS:
        REPLAYS[known] = compute()
    return REPLAYS[known]


def survey(time, stage, scale=1.3, tube="CX1"):
    depths_m = np.arange(0, 24.1, 0.5)
    deflection_mm = scale * np.interp(depths_m, TRUTH.depths_m, TRUTH.deflection_mm[0, stage])
    return pd.DataFrame(
        {
            "instrument": tube,
            "time": pd.Timestamp(time),
            "depth_m": depths_m,
            "deflection_mm": deflection_mm,
            **READ,
        }
    )


def each_stage(**options):
    return [survey(time, stage, **options) for stage, time in enumerate(STAGE_ENDS)]


def forecast(surveys, keys=None, memo=remembered, **wall):
    keys = keys or project_keys("braced")
    keys["walls"][0] |= wall
    tables = {"soil_values": given_soil_values(keys), "inclinometers": pd.concat(surveys) if surveys else ()}
    tables, context = run_stage(back_analysis.STAGES[0], keys, tables, memo=memo)
    return tables, " ".join(note.message.en for note in context.notes)


def headline(tables):
    return tables["forecast"].query("model == 'combined'").set_index("stage")


def chosen(surveys, **wall):
    keys = project_keys("braced")
    keys["walls"][0] |= wall
    project = Project.model_validate(keys)
    context = Context(project, {"inclinometers": typed("inclinometers", pd.concat(surveys))})
    return list(inclinometer_surveys(project.walls[0], context)), context


@pytest.fixture(scope="module")
def monitored():
    return forecast(each_stage())[0]


def test_readings_sharpen_the_design_forecast():
    # This wall does not creep, which only surveys made while it stood can show.
    rests = [
        survey(day, stage)
        for stage, end in enumerate(STAGE_ENDS[:3])
        for day in pd.date_range(end=end, periods=8)
    ]
    tables = forecast([*rests, *(survey(day, 3) for day in pd.date_range(STAGE_ENDS[3], periods=21))])[0]
    design, after = headline(forecast([])[0]), headline(tables)
    assert list(after.index) == list(design.index) == ["dig 5", "dig 6", "dig 7"]
    assert (set(design.basis), set(after.basis)) == ({"design"}, {"readings"})
    true_mm = TRUTH.deflection_mm[0, 4:].max(axis=1)
    assert ((design.max_deflection_p05_mm < true_mm) & (true_mm < design.max_deflection_p95_mm)).all()
    springs_mm = tables["forecast"].query("model == 'springs'").max_deflection_p50_mm
    assert [*springs_mm, after.max_deflection_p50_mm.iloc[0]] == pytest.approx(
        1.3 * true_mm[[0, 1, 2, 0]], rel=0.08
    )
    assert (1.3 * true_mm).tolist() == pytest.approx(
        np.clip(1.3 * true_mm, after.max_deflection_p05_mm, after.max_deflection_p95_mm).tolist()
    )

    def width(rows):
        return np.log(rows.max_deflection_p95_mm / rows.max_deflection_p05_mm)

    assert (width(after) < width(design) / 2).all()
    assert after.exceed_probability.is_monotonic_increasing


def test_the_forecast_covers_moments_and_supports(monitored):
    forces = monitored["forecast_supports"].query("model == 'combined' and stage == 'dig 7'")
    true = 1.3 * TRUTH.support_force_kn_per_m[0, -1]
    assert ((forces.force_p05_kn_per_m <= true) & (true <= forces.force_p95_kn_per_m)).all()
    last = headline(monitored).loc["dig 7"]
    assert (
        last.max_moment_p05_knm_per_m
        < 1.3 * np.abs(TRUTH.moment_knm_per_m[0, -1]).max()
        < last.max_moment_p95_knm_per_m
    )


def test_thirty_copies_of_a_survey_do_not_narrow_the_posterior(monitored):
    copies = [survey(day, 3) for day in pd.date_range("2026-04-14", periods=30)]
    pd.testing.assert_frame_equal(
        forecast(each_stage() + copies)[0]["back_analysis"], monitored["back_analysis"]
    )


def test_the_track_record_is_what_would_have_been_forecast_then(monitored):
    keys = project_keys("braced")
    del keys["walls"][0]["stages"][3]["reached"]
    then = headline(forecast(each_stage()[:3], keys)[0]).loc["dig 4"]
    record = monitored["track_record"].query("model == 'combined'").set_index("stage")
    assert record.max_deflection_p50_mm["dig 4"] == pytest.approx(then.max_deflection_p50_mm, rel=0.02)
    assert list(record.finished) == [True, True, True, False]


def test_the_tube_that_moves_most_sets_the_forecast(monitored):
    tables, _ = forecast(each_stage(scale=0.8, tube="CX0") + each_stage(), inclinometers=["CX0", "CX1"])
    assert set(tables["forecast_profiles"].instrument) == {"CX1"}
    assert headline(tables).max_deflection_p50_mm.iloc[0] == pytest.approx(
        headline(monitored).max_deflection_p50_mm.iloc[0], rel=0.05
    )


def test_a_posterior_that_does_not_converge_is_refused(monkeypatch):
    monkeypatch.setattr(sampler, "MAX_TEMPERATURES", 0)
    tables, notes = forecast(each_stage(), memo=lambda name, key, compute: compute())
    assert set(tables["back_analysis"].status) == {"refused"}
    assert tables["back_analysis"]["mean"].isna().all()
    assert set(tables["forecast"].model) == {"trend", "combined"}
    assert "did not converge" in notes


def test_a_dig_that_cannot_stand_has_no_deflection():
    stages = [{"name": "a", "dig_to_m": 2}, {"name": "b", "dig_to_m": 15}]
    tables, notes = forecast([], soil_reaction="capped", supports=[], stages=stages)
    doomed = headline(tables).loc["b"]
    assert np.isnan(doomed.max_deflection_p50_mm)
    assert doomed.exceed_probability == doomed.no_equilibrium_probability == 1
    assert "no equilibrium" in notes


def test_a_jump_kept_out_of_the_fit_still_casts_doubt_on_the_forecast():
    _, notes = forecast([*each_stage(), survey("2026-04-15", 3, scale=3).assign(use_in_fit=False)])
    assert "newest survey" in notes


def test_surveys_belong_to_stages_by_date():
    days = (
        "2026-03-01",
        "2026-03-02",
        "2026-03-05",
        "2026-03-09 17:00",
        "2026-03-12",
        "2026-04-14",
        "2026-05-13",
    )
    surveys, _ = chosen([survey(day, 0) for day in days])
    assert [each.state for each in surveys] == [State(0, 0), State(0, 7), State(3, 1), State(3, 30)]

    stages = [
        {key: value for key, value in stage.items() if key != "left"}
        for stage in project_keys("braced")["walls"][0]["stages"]
    ]
    assert [each.state for each in chosen([survey(day, 0) for day in days[2:5]], stages=stages)[0]] == [
        State(0, 3)
    ]


def test_baselines_and_fixed_toes_are_recognised():
    (plain,), _ = chosen([survey("2026-04-13", 3)])
    assert (plain.baseline, plain.fixed_depth_m) == (None, None)

    later = survey("2026-04-13", 3)
    later["deflection_mm"] -= later.deflection_mm.iloc[-1]
    (zeroed,), _ = chosen([survey("2026-03-18", 1, scale=0), later])
    assert (zeroed.baseline, zeroed.fixed_depth_m) == (State(1, 2), 24)
    assert chosen([later], baselines={"CX1": date(2026, 3, 4)})[0][0].baseline == State(0, 2)


def test_a_tube_with_its_sign_reversed_is_not_fitted():
    surveys, context = chosen(each_stage(scale=-1))
    assert not surveys
    assert "sign" in context.notes[0].message.en


@needs_field_data
def test_measured_walls():
    records = []
    for folder in sorted((FIELD_DATA / "staged-walls").iterdir()):
        keys = yaml.safe_load((folder / "project.yaml").read_text(encoding="utf-8"))
        readings = pd.read_csv(folder / "monitoring/inclinometers/I1.csv", parse_dates=["time"]).assign(
            **READ
        )
        records.append(forecast([readings], keys)[0]["track_record"])
    record = pd.concat(records).query("model == 'combined' and stage in ['dig 3', 'dig 4', 'dig 5']")
    assert len(record) == 6
    assert record.error_pct.abs().mean() < 15
    assert record.within_band.sum() >= 5


def test_a_dated_stage_with_no_survey_may_be_only_planned():
    _, notes = forecast([survey("2026-03-05", 0)], project_keys("braced"))
    assert "no usable survey yet" in notes
