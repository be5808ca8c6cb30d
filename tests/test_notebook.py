import re
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml

import pitwatch
from studies.sites.folders import ROOT
from studies.sites.small import SURVEYS, write_small_site

DAY = date(2026, 3, 3)
FACE = {"name": "ring", "diameter_m": 6, "cover_m": 12, "soil": "clay", "accuracy": "quick"}
SOILS = {"clay": {"unit_weight_kn_m3": 19, "c_kpa": 15, "phi_deg": 20}}


def test_the_examples_print_what_the_page_says_with_no_files_and_no_prefect(tmp_path):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    code, printed = (
        "".join(re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL)) for kind in ("python", "text")
    )
    script = f"{code}\nimport sys; assert 'prefect' not in sys.modules"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == printed
    assert not list(tmp_path.iterdir())


def test_each_function_gives_the_numbers_of_a_run(tmp_path, blank_report):
    site = write_small_site(tmp_path)
    keys = yaml.safe_load((site / "project.yaml").read_text(encoding="utf-8")) | {"tunnel_faces": [FACE]}
    del keys["consequences"]
    (site / "experts.csv").unlink()
    (site / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    run = pitwatch.run(site, as_of=DAY, workers=1).tables
    files = {"boreholes": "boreholes/logs.csv", "lab": "lab/results.csv", "inclinometers": SURVEYS}
    data, soils = {kind: pd.read_csv(site / path) for kind, path in files.items()}, keys["soils"]

    wall = pitwatch.analyse_wall(keys["walls"][0], soils=soils, data=data, as_of=DAY)
    soil = pitwatch.estimate_soil(data["lab"].to_dict("records"), soils=soils)
    face = pitwatch.size_face(FACE, soils=soils, data={"lab": data["lab"].assign(soil="clay")})
    for analysis, names in (
        (wall, ("wall_response", "forecast", "stability", "risk", "wall_verdicts")),
        (soil, ("soil_values", "soil_parameters", "soil_correlations")),
        (face, ("face_window", "face_design", "face_verdicts")),
    ):
        for name in names:
            assert len(run[name]), name
            pd.testing.assert_frame_equal(analysis.tables[name], run[name], check_exact=True)
        assert set(analysis.notes.message) <= set(run["notes"].message)
        assert all(message in repr(analysis) for message in analysis.notes.message)
    assert len(wall.notes) and "required_factor" in repr(wall) and "low_kpa" in repr(face)


def test_numpy_values_are_taken_as_numbers():
    face = FACE | {"cover_m": np.int64(1), "target_beta": np.array([2.0, 3.0]), "surcharge_kpa": 1e-5}
    assert "No method applies" in repr(pitwatch.size_face(face, soils=SOILS))


@pytest.mark.parametrize(
    ("call", "told"),
    [
        (lambda: pitwatch.analyse_wall({"name": "east"}), r"keys, walls\[0\].length_m: this key is required"),
        (lambda: pitwatch.analyse_wall({}, as_of="soon"), "as_of: give a date"),
        (lambda: pitwatch.size_face(FACE, soilz=SOILS), "unknown key.*soils"),
        (lambda: pitwatch.size_face(FACE), "unknown soil"),
        (lambda: pitwatch.size_face(FACE | {"cover_m": np.nan}, soils=SOILS), "cover_m"),
        (lambda: pitwatch.size_face(FACE, notify={}), "needs a project folder"),
        (lambda: pitwatch.size_face(FACE, data={"labs": []}), "not a kind of data"),
        (lambda: pitwatch.size_face(FACE, data=pd.DataFrame()), "under their kind"),
        (lambda: pitwatch.estimate_soil("lab.csv"), "give a DataFrame"),
        (lambda: pitwatch.estimate_soil([]), "lab"),
        (lambda: pitwatch.estimate_soil([21.0, 25.5, 18.2]), "lab"),
        (lambda: pitwatch.estimate_soil({"phi_deg": [20, 21, 22, 200]}), "row 5"),
        (lambda: pitwatch.estimate_soil({"c_kpa": [20]}, soils={"a": {}, "b": {}}), "`soil` column"),
    ],
)
def test_bad_input_is_explained(call, told):
    with pytest.raises(pitwatch.InputError, match=told):
        call()
