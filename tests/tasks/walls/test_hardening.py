"""The hardening model and the buildings, through the whole pipeline."""

import numpy as np
import pandas as pd
import pytest
import yaml

import pitwatch
from pitwatch.methods.hardening import analysis
from pitwatch.methods.hardening.model import HardeningModel
from pitwatch.methods.wall.model import design_values, stage_ends
from studies.sites.project_walls import first_wall

HOUSE = {"name": "<b>house", "distance_m": 2, "length_m": 10, "height_m": 6}


def write(folder, **wall):
    keys = {
        "soils": {
            "sand": {
                "unit_weight_kn_m3": 19,
                "c_kpa": 2,
                "phi_deg": 33,
                "e50_mpa": 25,
                "wall_friction_deg": 22,
            }
        },
        "walls": [
            {
                "name": "w",
                "layers": [{"soil": "sand", "bottom_m": 25}],
                "length_m": 11,
                "ei_knm2_per_m": 6e4,
                "pit_width_m": 16,
                "models": ["springs", "hardening"],
                "supports": [{"name": "S", "depth_m": 1.5, "stiffness_kn_m_per_m": 5e4, "pinned": True}],
                "stages": [
                    {"name": "a", "dig_to_m": 3},
                    {"name": "b", "dig_to_m": 5, "install": ["S"]},
                    {"name": "c", "dig_to_m": 7},
                ],
                "buildings": [HOUSE],
            }
            | wall
        ],
    }
    (folder / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    return keys["walls"][0]


@pytest.fixture(autouse=True)
def _coarse(monkeypatch):
    monkeypatch.setattr(analysis, "WALL_ELEMENTS", 5)


def test_readings_find_the_modulus_and_a_new_day_reuses_the_solves(tmp_path, monkeypatch):
    stages = write(tmp_path)["stages"]
    model = HardeningModel(first_wall(tmp_path))
    truth = model.run(design_values(model)[None] * [0.4, 1, 1], stage_ends(model.wall))
    (tmp_path / "monitoring/inclinometers").mkdir(parents=True)

    def survey(stage, day):
        depths_m = np.arange(0, 11.1, 0.5)
        rows = {
            "instrument": "I",
            "time": day,
            "depth_m": depths_m,
            "deflection_mm": np.interp(depths_m, truth.depths_m, truth.deflection_mm[0, stage]),
        }
        pd.DataFrame(rows).to_csv(tmp_path / f"monitoring/inclinometers/{day}.csv", index=False)

    for stage, day in enumerate(("2026-03-01", "2026-03-15")):
        stages[stage]["reached"] = day
        survey(stage, day)
    write(tmp_path, stages=stages, inclinometers=["I"], buildings=[HOUSE | {"settlement_limit_mm": 3}])
    results = pitwatch.run(tmp_path, workers=1)
    tables, (wall,) = results.tables, results.summary.walls
    assert not results.summary.failed_stages and "could not be drawn" not in results.report_html
    fitted = tables["back_analysis"].query("parameter == 'e50_mpa'").iloc[0]
    assert fitted.p05 < 10 < fitted.p95 < 25
    forecast = tables["forecast"].set_index("model").loc["hardening"]
    assert forecast.max_deflection_p50_mm == pytest.approx(truth.deflection_mm[0, 2].max(), rel=0.15)
    trough = tables["forecast_trough"].query("stage == 'c'")
    assert set(trough.source) == {"hardening"}
    assert trough.settlement_p05_mm.max() < truth.settlement_mm[0, 2].max() < trough.settlement_p95_mm.max()
    assert list(tables["building_damage"].stage) == ["b", "c"]
    assert "building" in {reason.code for reason in wall.reasons}
    assert "The ground at c" in results.report_html and "<b>house" not in results.report_html

    solved, solve = [], HardeningModel._solved
    monkeypatch.setattr(HardeningModel, "_solved", lambda *given: solved.append(1) or solve(*given))
    survey(1, "2026-03-16")
    assert not pitwatch.run(tmp_path, workers=1).summary.failed_stages
    assert len(solved) <= 4


def test_a_collapse_is_red_and_leaves_no_figure(tmp_path):
    write(
        tmp_path,
        length_m=5,
        models=["hardening"],
        supports=[],
        stages=[{"name": "a", "dig_to_m": 1}, {"name": "b", "dig_to_m": 4.5}],
    )
    results = pitwatch.run(tmp_path, workers=1)
    assert not results.summary.failed_stages
    assert list(results.tables["hardening_stages"].status) == ["converged", "collapse"]
    assert results.tables["wall_response"].query("stage == 'b'").deflection_mm.isna().all()
    assert "hardening model collapses in stage b" in " ".join(
        reason.message for reason in results.summary.walls[0].reasons
    )
    assert results.tables["building_damage"].exceed_probability.iloc[-1] > 0.5


def test_springs_alone_give_a_trough_that_is_called_empirical(tmp_path):
    write(tmp_path, models=["springs"])
    results = pitwatch.run(tmp_path)
    assert (
        set(results.tables["forecast_trough"].source)
        == set(results.tables["building_damage"].source)
        == {"empirical"}
    )
    assert "An empirical trough" in results.report_html
