import numpy as np
import pandas as pd
import pytest

from pitwatch.tasks.forecast import stages as back_analysis
from pitwatch.tasks.walls import stages as wall_response
from studies.measuring.one_stage import run_stage
from studies.sites.project_walls import given_soil_values

READ = {"use_in_fit": True, "use_in_alarm": True, "file": "readings.csv", "row": 2}
STRENGTH = {"unit_weight_kn_m3": 18, "c_kpa": 20, "phi_deg": 20}
STATED = {**STRENGTH, "e_mpa": 12, "poisson": 0.35, "k0": 0.6, "viscosity_mpa_day": 50_000}


def run(stage, soil=STATED, tables=None, **changes):
    wall = {
        "name": "east",
        "layers": [{"soil": "clay", "bottom_m": 40}],
        "length_m": 18,
        "ei_knm2_per_m": 8e5,
        "pit_width_m": 16,
        "models": ["continuum"],
        "inclinometers": ["I1"],
        "settlement_points": {"P1": 6},
        "supports": [{"name": "S1", "depth_m": 2, "stiffness_kn_m_per_m": 1e5}],
        "stages": [
            {"name": "one", "dig_to_m": 3, "reached": "2026-03-01", "left": "2026-03-10"},
            {"name": "two", "dig_to_m": 6, "install": ["S1"], "reached": "2026-03-15"},
            {"name": "three", "dig_to_m": 8},
        ],
    }
    keys = {"format": 1, "name": "site", "soils": {"clay": soil}, "walls": [wall | changes]}
    given = {"soil_values": given_soil_values(keys), **(tables or {})}
    written, context = run_stage(stage.STAGES[0], keys, given)
    return written, " ".join(note.message.en for note in context.notes)


def tube(peaks_mm):
    depths_m = np.arange(0, 18.1, 0.5)
    shape = np.exp(-(((depths_m - 5) / 8) ** 2))
    return pd.concat(
        pd.DataFrame({"instrument": "I1", "time": pd.Timestamp(day), "depth_m": depths_m, **READ}).assign(
            deflection_mm=peak_mm * shape
        )
        for day, peak_mm in peaks_mm.items()
    )


def test_each_assumption_is_stated_and_nothing_given_is():
    bare = run(wall_response, STRENGTH, pit_width_m=None, water_depth_m=2)[1]
    tables, stated = run(wall_response)
    for words in ("clay 24 MPa", "clay 0.3", "clay 0.66", "24 m wide", "does not creep", "drawdown"):
        assert words in bare
        assert words not in stated
    assert "3 times as stiff" in stated
    assert tables["base_heave"].heave_mm.is_monotonic_increasing
    assert tables["ground_response"].settlement_mm.max() > 0


@pytest.mark.parametrize(
    ("soil", "changes", "words"),
    [
        (STATED | {"poisson": 0.1, "k0": 0.3}, {"pit_width_m": 80}, "lifts the ground"),
        (STATED | {"viscosity_mpa_day": 2}, {}, "like a liquid"),
        (STATED | {"e_mpa": 0.2}, {}, "read it as failure"),
        (STATED | {"c_kpa": 1, "phi_deg": 8}, {"length_m": 9}, "cannot yield"),
    ],
)
def test_doubtful_results_are_remarked_on(soil, changes, words):
    assert words in run(wall_response, soil, **changes)[1]
    assert words not in run(wall_response)[1]


def test_settlement_well_below_the_usual_share_of_deflection_is_remarked_on():
    assert "likely too little" in run(wall_response, STATED | {"poisson": 0.1}, pit_width_m=80)[1]


def test_settlement_is_never_forecast_below_its_last_reading():
    points = [{"instrument": "P1", "time": pd.Timestamp("2026-03-20"), "settlement_mm": 45.0, **READ}]
    (ahead,) = run(back_analysis, tables={"settlements": points})[0]["forecast_ground"].itertuples()
    assert 45 < ahead.max_settlement_p05_mm < ahead.max_settlement_p95_mm < 90


def test_the_cost_of_waiting_heeds_a_tube_that_creeps_faster_than_the_model():
    readings = tube({"2026-03-10": 7.0, "2026-03-15": 12.0, "2026-03-25": 17.0})
    tables, _ = run(back_analysis, tables={"inclinometers": readings}, models=["continuum", "springs"])
    fortnight = tables["forecast_waiting"].set_index("days").loc[14]
    assert fortnight.added_deflection_p05_mm < 0.5 * 14 < fortnight.added_deflection_p95_mm
    assert set(tables["forecast"].model) == {"springs", "continuum", "trend", "combined"}
    assert tables["stage_profiles"][["springs_mm", "continuum_mm"]].notna().all(axis=None)
