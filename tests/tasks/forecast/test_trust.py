"""A capacity is not declared safe on a model whose forces the run calls untrusted."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pitwatch.schemas.tables import typed
from pitwatch.tasks.forecast.stages import STAGES
from studies.measuring.one_stage import run_stage
from studies.sites.project_walls import given_soil_values

READ = {"time": pd.Timestamp("2026-03-20"), "use_in_fit": True, "use_in_alarm": True, "flag": "ok"}
READ |= {"file": "readings.csv", "row": 1}
DEPTHS_M = np.arange(0, 16.5)


def remedy(capacity=400, gauges=False, moments=False, **wall):
    """What would settle the warning about a surveyed wall in stiff clay, or None if nothing need."""
    support = {"stiffness_kn_m_per_m": 2e5, "capacity_kn_per_m": capacity, "spacing_m": 4}
    own = {
        "name": "w",
        "length_m": 16,
        "diaphragm": {"thickness_m": 0.8},
        "layers": [{"soil": "clay", "bottom_m": 40}],
        "moment_limit_knm_per_m": capacity and 5 * capacity,
        "inclinometers": ["I"],
        "moment_gauges": ["M"] * moments,
        "supports": [
            support | {"name": name, "depth_m": depth_m, "gauges": [f"L{name}"] * gauges}
            for name, depth_m in (("S1", 1), ("S2", 4.5))
        ],
        "stages": [
            {"name": "a", "dig_to_m": 1.5, "reached": date(2026, 3, 1)},
            {"name": "b", "dig_to_m": 5, "install": ["S1"], "reached": date(2026, 3, 15)},
            {"name": "c", "dig_to_m": 8, "install": ["S2"]},
        ],
    }
    clay = {"unit_weight_kn_m3": 20, "c_kpa": 120, "phi_deg": 0, "water": "combined", "e_mpa": 60}
    keys = {"name": "site", "soils": {"clay": clay}, "walls": [own | wall]}
    rows = {
        "inclinometers": {"instrument": "I", "depth_m": DEPTHS_M, "deflection_mm": 2 - DEPTHS_M / 8},
        "support_loads": {"instrument": ["LS1"], "force_kn": 100.0},
        "moments": {"instrument": ["M"], "depth_m": 4.0, "moment_knm_per_m": 30.0},
    }
    tables = {name: typed(name, pd.DataFrame(each | READ)) for name, each in rows.items()}
    _, context = run_stage(STAGES[0], keys, tables | {"soil_values": given_soil_values(keys)})
    (note,) = (each for each in context.notes if "Cohesion has cancelled" in each.message.en)
    return note.remedy and note.remedy.en


def test_the_remedy_names_each_member_that_nothing_measures():
    assert all(name in remedy() for name in ("S1", "S2", "the wall's section", "Instrument them"))
    assert "The capacity of the wall's section is" in remedy(gauges=True)


@pytest.mark.parametrize("given", [{"gauges": True, "moments": True}, {"capacity": None}])
def test_a_wall_is_not_held_back_if_no_capacity_rests_on_the_model_alone(given):
    assert remedy(**given) is None


def test_a_trusted_model_clears_only_the_capacities_that_it_satisfies():
    assert remedy(capacity=2000, models=["springs", "continuum"]) is None
    assert "S1" in remedy(capacity=30, models=["springs", "continuum"])
