import numpy as np
import pandas as pd
import pytest

from pitwatch.methods.risk.capacity import failure_probability
from pitwatch.tasks.forecast import stages as back_analysis
from pitwatch.tasks.walls import stages as wall_response
from studies.measuring.one_stage import run_stage
from studies.sites.project_walls import given_soil_values


def cantilever(alarms=None, dig_to_m=3.5, **wall):
    """The tables and the notes of an unsurveyed wall in sand."""
    own = {
        "name": "w",
        "length_m": 10,
        "ei_knm2_per_m": 1e5,
        "layers": [{"soil": "sand", "bottom_m": 30}],
        "stages": [{"name": "a", "dig_to_m": dig_to_m}],
    }
    keys = {
        "name": "site",
        "soils": {"sand": {"unit_weight_kn_m3": 19, "c_kpa": 0, "phi_deg": 30}},
        "walls": [own | wall],
        "alarms": alarms or {},
    }
    tables, notes, given = {}, [], {"soil_values": given_soil_values(keys)}
    for stage in (wall_response.STAGES[0], back_analysis.STAGES[0]):
        found, context = run_stage(stage, keys, given)
        tables |= found
        notes += [note.message.en for note in context.notes]
    return tables, " ".join(notes)


def test_a_limit_under_alarms_acts_as_the_same_limit_on_the_wall():
    scenarios = [{"name": "less", "stages": [{"name": "b", "dig_to_m": 2.5}]}]
    on_wall, _ = cantilever(deflection_limit_mm=11.3, scenarios=scenarios)
    under_alarms, _ = cantilever({"deflection_limit_mm": 11.3}, scenarios=scenarios)
    for name in ("forecast", "scenario_forecast", "wall_sections"):
        assert set(under_alarms[name].deflection_limit_mm) == {11.3}
    assert len(under_alarms["remedies"])
    for name, table in on_wall.items():
        pd.testing.assert_frame_equal(under_alarms[name], table)


def test_a_moment_trigger_is_not_a_capacity():
    tables, notes = cantilever(triggers=[{"rule": "moment", "red": 100}])
    assert tables["capacity_checks"].empty
    assert tables["capacity_checks_design"].empty
    assert "strength in bending is not checked" in notes
    assert tables["forecast"].moment_exceed_probability.between(0.05, 0.95).all()


def test_a_bending_failure_has_one_probability():
    tables, _ = cantilever(dig_to_m=5.2, moment_limit_knm_per_m=350)
    row, (pf,) = tables["forecast"].iloc[-1], tables["capacity_checks"].pf
    assert row.no_equilibrium_probability > 0.05
    assert 0 < row.moment_exceed_probability == pf < 1
    assert failure_probability(np.array([1.0, 3.0, np.nan]), 2.0) == pytest.approx(0.5)
    assert failure_probability(np.full(3, np.nan), 2.0) == 1
