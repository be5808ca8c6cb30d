import numpy as np
import pandas as pd
import pytest

from pitwatch.methods.soil import frost
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.tasks.frost.stages import STAGES
from pitwatch.tasks.stage import Skipped
from studies.measuring.one_stage import run_stage
from studies.sites.folders import DATA

TABLE_6 = [
    [0.0048, 0.6486, 0.0409, 0.0407, 0],
    [0, 0.0253, 0.0161, 0.6974, 0],
    [0, 0.0238, 0.2147, 0.0206, 0.0124],
    [0, 0, 0.0037, 0.0195, 0.1118],
    [0.0012, 0.2063, 0, 0.4888, 0],
    [0.0022, 0.0023, 0, 0.0652, 0],
    [0.0043, 0.3161, 0.0037, 0, 0],
    [0.0234, 0.6536, 0.0307, 0, 0],
    [0.0056, 0.0005, 0.7859, 0, 0],
    [0.001, 0, 0.0816, 0.0789, 0],
    [0.0018, 0.0769, 0.0011, 0.63, 0],
    [0.0092, 0.0782, 0.0176, 0.0128, 0],
]


@pytest.fixture
def lab():
    samples = pd.read_csv(DATA / "frost" / "lab" / "samples.csv", dtype={"sample": str})
    return samples.filter(SCHEMAS["lab"].columns).assign(file="lab/samples.csv", row=samples.index + 2)


def run(lab, **settings):
    tables, context = run_stage(STAGES[0], {"frost_heave": settings}, {"lab": lab})
    return tables["frost_heave"], tables["frost_clouds"], " ".join(note.message.en for note in context.notes)


def test_the_changchun_samples_give_the_papers_tables(lab):
    graded, clouds, _ = run(lab)
    assert clouds.weight[::5].tolist() == pytest.approx([0.2151, 0.0582, 0.0109, 0.0679, 0.6478], abs=5e-5)
    assert graded.grade.tolist() == [2, 4, 3, 5, 4, 4, 2, 2, 3, 3, 4, 2]
    errors = np.abs(graded.filter(like="certainty").to_numpy() - TABLE_6)
    # Sample 4 lies beyond the centre of grade 5, where the paper lets its membership fade.
    assert np.argwhere(errors > 0.015).tolist() == [[3, 4]]
    assert graded.grade_share[9] == pytest.approx(0.9, abs=0.03)
    assert graded.doubtful[9]
    assert graded.measured_grade.tolist() == [1, 3, 3, 3, 3, 3, 1, 2, 3, 3, 3, 2]
    assert graded.second_measured_grade.tolist() == [1, 4, 3, 4, 3, 3, 1, 2, 3, 3, 3, 2]


def test_soil_beyond_the_table_takes_the_end_grade():
    samples = np.array([[5, 100, 0.7, 2.8, 40], [5, 8, 2.1, 0.3, -12.0]])
    graded = frost.grade_samples(samples, frost.CHANGCHUN_EDGES, frost.WANG_WEIGHTS, np.random.default_rng(0))
    assert graded.grade.tolist() == [5, 1]


def test_soil_drier_than_its_plastic_limit_still_gives_weights(lab):
    lab.loc[:3, "water_content_pct"] = 15.0
    _, clouds, _ = run(lab)
    assert (clouds.weight > 0).all()
    assert clouds.weight_source[0] == "samples"


def test_few_or_identical_samples_take_the_papers_weights(lab):
    alike = pd.concat([lab[:1]] * 12).assign(sample=lab["sample"].to_numpy())
    for samples in (lab[:1], lab[:3], alike):
        _, clouds, notes = run(samples)
        assert clouds.weight_source[0] == "paper"
        assert "Wang et al." in notes


def test_a_project_may_replace_the_limits_and_weights(lab):
    graded, _, _ = run(lab, limits={"depth_m": [50, 40, 30, 20, 15, 0]}, weights={"depth_m": 2})
    assert (graded.grade == 5).all()


def test_missing_indicators_are_reported(lab):
    lab.loc[0, "plastic_limit_pct"] = lab.loc[1, "void_ratio"] = np.nan
    graded, _, notes = run(lab)
    assert graded["sample"][0] == "2"
    assert graded.grade[0] == 4
    assert "no frost grade (1)" in notes
    assert "other indicators (1)" in notes
    with pytest.raises(Skipped):
        run(lab.assign(plastic_limit_pct=np.nan))
