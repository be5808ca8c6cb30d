from datetime import date

import pandas as pd
import pytest

from pitwatch.schemas.tables import typed
from pitwatch.tasks.forecast.stages import STAGES
from studies.measuring.one_stage import run_stage
from studies.sites.project_walls import given_soil_values


def test_each_building_takes_the_latest_usable_readings_of_its_own_points():
    house = {"distance_m": 2, "length_m": 8, "height_m": 6}
    wall = {
        "name": "w",
        "length_m": 12,
        "ei_knm2_per_m": 3e5,
        "layers": [{"soil": "sand", "bottom_m": 30}],
        "stages": [{"name": "a", "dig_to_m": 2, "reached": date(2026, 3, 1)}, {"name": "b", "dig_to_m": 3.5}],
        "settlement_points": {"far": 10, "near": 2, "road": 1},
        "buildings": [house | {"name": "read"}, house | {"name": "unread", "points": []}],
    }
    sand = {"unit_weight_kn_m3": 19, "c_kpa": 0, "phi_deg": 30}
    keys = {"name": "site", "soils": {"sand": sand}, "walls": [wall]}
    rows = pd.DataFrame(
        [
            ("near", 3, 4.0, True),
            ("near", 5, 9.0, True),
            ("near", 6, 90.0, False),
            ("far", 5, 1.0, True),
            ("road", 5, 12.0, True),
        ],
        columns=["instrument", "time", "settlement_mm", "use_in_alarm"],
    )
    rows["time"] = [pd.Timestamp(2026, 3, day) for day in rows.time]
    readings = typed("settlements", rows.assign(use_in_fit=rows.use_in_alarm, flag="ok", file="a.csv", row=1))
    tables, _ = run_stage(STAGES[0], keys, {"settlements": readings, "soil_values": given_soil_values(keys)})
    found = tables["building_damage"].set_index(["building", "stage"]).sort_index()
    now, later = found.loc["read"].itertuples()
    assert (now.measurement, now.settlement_p50_mm, now.tilt) == ("measured", 9, pytest.approx(0.001))
    assert later.measurement == "measured_plus_forecast" and later.settlement_p50_mm > 9
    assert found.loc["unread"].measurement.isna().all()
