import pandas as pd
import pytest

from pitwatch.tasks.walls import stages as wall_response
from studies.measuring.one_stage import run_stage
from studies.sites.folders import project_keys
from studies.sites.project_walls import given_soil_values


def analysed(tables=None, **changes):
    keys = project_keys("braced")
    keys["walls"][0] = {
        key: value for key, value in (keys["walls"][0] | changes).items() if value is not None
    }
    return run_stage(
        wall_response.STAGES[0], keys, {"soil_values": given_soil_values(keys), **(tables or {})}
    )


def peaks_mm(tables):
    return list(tables["wall_response"].groupby("stage", sort=False).deflection_mm.max())


def untrusted(context):
    return " ".join(note.message.en for note in context.notes if note.kind == "untrusted")


def test_the_braced_case():
    tables, context = analysed()
    assert peaks_mm(tables) == pytest.approx([2.63, 5.13, 11.21, 19.58, 22.18, 24.08, 25.62], rel=0.01)
    final = tables["support_forces"].query("stage == 'dig 7'").force_kn_per_m
    assert list(final) == pytest.approx([0, 170, 511, 390, 426, 382], rel=0.01)
    assert list(tables["wall_stages"].state) == ["past"] * 3 + ["current"] + ["to_come"] * 3
    assert "From stage dig 5" in untrusted(context)


def test_the_braced_case_with_capped_springs_and_a_longer_wall():
    tables, context = analysed(soil_reaction="capped", length_m=34)
    assert peaks_mm(tables) == pytest.approx([2.63, 6.21, 17.21, 30.01, 34.95, 41.51, 55.82], rel=0.01)
    assert not untrusted(context)


def test_a_wall_with_no_equilibrium_is_a_result():
    stages = [{"name": "a", "dig_to_m": 2}, {"name": "b", "dig_to_m": 15}]
    tables, context = analysed(soil_reaction="capped", supports=[], stages=stages)
    assert list(tables["wall_stages"].stands) == [True, False]
    assert tables["wall_response"].query("stage == 'b'").deflection_mm.isna().all()
    assert "fails at stage b" in untrusted(context)


def test_a_borehole_and_a_section_stand_for_layers_and_stiffness():
    layers = pd.DataFrame(project_keys("braced")["walls"][0]["layers"])
    logs = layers.assign(borehole="BH1", top_m=layers.bottom_m.shift(fill_value=0), file="logs.csv", row=2)
    tables, _ = analysed(
        {"boreholes": logs}, layers=None, borehole="BH1", ei_knm2_per_m=None, diaphragm={"thickness_m": 0.8}
    )
    assert peaks_mm(tables) == pytest.approx(peaks_mm(analysed()[0]))
