"""Whole runs of walls that a verdict can get wrong, each of another kind."""

import shutil

import numpy as np
import pytest

import pitwatch
from studies.sites.folders import FIELD_DATA, project_keys
from studies.sites.small import SURVEYS, add_survey
from tests.tasks.verdicts.pit import DEPTHS_M, Pit, bulge, checked, day, told, write_keys

SAND = {"unit_weight_kn_m3": 19.5, "c_kpa": 0, "phi_deg": {"mean": 35, "sd": 2}}
SHARED = FIELD_DATA.parent / "faults" / "walls"


def undrained(su_kpa):
    return {"unit_weight_kn_m3": 19, "c_kpa": su_kpa, "phi_deg": 0, "water": "combined"}


def design(folder, soils, digs_m, bottoms_m=(60,), support=None, **wall):
    """A wall that is not yet dug, with a support above each dig but the first."""
    supports = [
        {"name": f"S{n}", "depth_m": depth_m - 0.5, "stiffness_kn_m_per_m": 1.5e5} | (support or {})
        for n, depth_m in enumerate(digs_m[:-1], 1)
    ]
    stages = [
        {"name": f"dig {n + 1}", "dig_to_m": depth_m, "install": [f"S{n}"] * bool(n)}
        for n, depth_m in enumerate(digs_m)
    ]
    layers = [{"soil": soil, "bottom_m": bottom_m} for soil, bottom_m in zip(soils, bottoms_m, strict=True)]
    entry = {
        "name": "w",
        "safety_class": 2,
        "ei_knm2_per_m": 1.3e6,
        "layers": layers,
        "supports": supports,
        "stages": stages,
    }
    return checked(pitwatch.run(write_keys(folder, {"soils": soils, "walls": [entry | wall]})))


@pytest.fixture(scope="module")
def healthy(tmp_path_factory, _isolated):
    folder = tmp_path_factory.mktemp("pit")
    return folder, Pit().run(folder)


@pytest.fixture
def folder(healthy, tmp_path):
    """With the healthy pit's results, so that its design is cached."""
    return shutil.copytree(healthy[0], tmp_path / "pit")


def test_a_healthy_wall_is_green_and_so_is_each_instrument_in_use(healthy):
    summary = healthy[1].summary
    assert (summary.status, summary.walls[0].status, summary.reasons) == ("green", "green", [])
    assert {each.name: each.status for each in summary.instruments} == dict.fromkeys(
        ("G1", "G2", "T1"), "green"
    )
    assert summary.walls[0].total_grade == 1


def test_a_wall_that_accelerates_is_red_with_its_date(folder):
    pit = Pit()
    pit.run_away(days_left=3)
    results = pit.run(folder)
    (runaway,) = results.tables["runaways"].itertuples()
    assert [alarm.rule for alarm in results.summary.alarms] == ["accelerating"]
    assert runaway.earliest.date() <= day(pit.days + 2) <= runaway.latest.date() <= day(pit.days + 11)
    assert results.summary.status == "red" and f"{runaway.likeliest:%Y-%m-%d}" in told(results)
    assert "Do not rely on this" in results.summary.walls[0].next_dig.message


def test_a_lost_strut_is_red_though_its_gauge_has_read_zero_for_long_enough_to_look_dead(folder):
    pit = Pit()
    pit.lose_strut(days=6)
    results = pit.run(folder)
    assert "dead" in set(results.tables["support_loads"].flag)
    assert [(alarm.instrument, alarm.rule) for alarm in results.summary.alarms] == [("G2", "support_loss")]


def test_a_kicking_toe_is_not_taken_for_a_wrong_sign(folder):
    pit = Pit()
    pit.tube_mm[-8:] -= np.outer(1.9 * np.arange(1, 9), 1 - DEPTHS_M / 20)
    results = pit.run(folder)
    assert results.summary.status == "amber" and "toe may be moving" in told(results)
    assert results.summary.instruction.startswith("Survey the wall's head")


def test_a_short_tube_says_that_its_foot_moves_and_the_wall_is_judged_whole(folder, healthy):
    pit = Pit()
    pit.depths_m, true_mm = DEPTHS_M[DEPTHS_M <= 11], pit.tube_mm[-1].max()
    pit.tube_mm -= pit.tube_mm[:, [len(pit.depths_m) - 1]]
    results = pit.run(folder)
    (now,) = results.tables["capacity_checks"].query("event == 'deflection'").itertuples()
    assert results.summary.status == "unknown" and "its foot is moving" in told(results)
    assert pit.tube_mm[-1].max() < now.demand_p05 < true_mm < now.demand_p95
    assert results.summary.walls[0].next_dig.p50_mm > true_mm


def test_a_burst_stays_amber_until_it_is_acknowledged(folder, command):
    pit = Pit()
    pit.tube_mm[-2:] += 12 * bulge(9)
    (alarm,) = pitwatch.run(pit.write(folder), as_of=day(pit.days - 2)).summary.alarms
    code, printed = command("ack", folder, alarm.id, "--by", "the engineer", "--note", "seen")
    assert code == 0 and "still active" in printed and pitwatch.load(folder).summary.status == "red"

    (folder / "acknowledgements.jsonl").write_text("{broken", encoding="utf-8")
    summary = pit.run(folder).summary
    assert (summary.status, summary.alarms, summary.reasons[0].alarm_id) == ("amber", [], alarm.id)
    assert command("run", folder, "--direct", "--fail-on-alarm", "--as-of", day(pit.days - 1))[0] == 0
    assert command("ack", folder, "T9", "--by", "a", "--note", "b")[0] == 2
    assert command("ack", folder, alarm.id, "--by", "the engineer", "--note", "<b>a crane</b>")[0] == 0
    results = pitwatch.load(folder)
    assert "recent_breach" not in {reason.code for reason in results.summary.reasons}
    assert "acknowledgements.jsonl" in results.manifest.inputs and "&lt;b&gt;a crane" in results.report_html
    assert f"the engineer acknowledged {alarm.id}" in command("history", folder)[1]
    assert command("verify", folder, "--recompute")[0] == 0


def test_an_alarm_outlives_its_file_until_its_instrument_is_retired(site):
    add_survey(site, 3, peak_mm=40)
    pitwatch.run(site)
    (site / SURVEYS).unlink()
    keys = (site / "project.yaml").read_text(encoding="utf-8")
    for last_day, status in (("2099-01-01", "red"), ("2026-03-05", "unknown")):
        retired = f"alarms: {{instruments: {{I1: {{retired: {last_day}}}}}}}\n"
        (site / "project.yaml").write_text(keys + retired, encoding="utf-8")
        assert pitwatch.run(site).summary.status == status


def test_a_loaded_strut_that_is_not_installed_asks_for_the_stage(folder):
    pit = Pit(stages=4)
    del pit.wall["stages"][3]["reached"], pit.wall["stages"][2]["left"]
    results = pit.run(folder)
    assert results.summary.status == "unknown" and "Has that stage been reached?" in told(results)


def test_an_overloaded_strut_and_wall_are_red_and_top_grade(tmp_path):
    support = {"spacing_m": 5, "capacity_kn": 250}
    results = design(
        tmp_path,
        {"sand": SAND},
        (2, 8),
        length_m=20,
        surcharge_kpa=20,
        support=support,
        moment_limit_knm_per_m=120,
    )
    risk = results.tables["risk"].query("stage == 'dig 2'").set_index("event")
    assert (results.summary.status, results.summary.grade, results.summary.walls[0].total_grade) == (
        "red",
        4,
        1,
    )
    assert list(risk.shortfall[["support", "bending"]]) == ["fails", "fails"]


def test_taking_a_strut_out_is_checked_too(tmp_path):
    pit = Pit()
    for stage in pit.wall["stages"]:
        stage.pop("reached", None), stage.pop("left", None)
    pit.wall["stages"].append({"name": "strike", "dig_to_m": 10.5, "remove": ["S2", "S3"]})
    pit.wall["supports"][0]["capacity_kn"] = 600
    results = checked(pitwatch.run(write_keys(tmp_path, pit.keys)))
    failing = results.tables["risk"].query("event == 'support' and shortfall == 'fails'")
    assert list(failing.stage) == ["strike"] and results.summary.status == "red"


def test_a_near_certain_collapse_is_top_grade_with_one_instruction(tmp_path):
    results = design(tmp_path, {"sand": SAND}, (1.5, 5, 9), length_m=12.5, water_depth_m=0, safety_class=3)
    assert (results.summary.status, results.summary.grade) == ("red", 4)
    assert (
        results.tables["wall_grades"].decision_en[0].count(".") == results.summary.instruction.count(".") == 1
    )


def test_clay_over_wet_sand_asks_for_the_aquifer(tmp_path):
    clay = {"unit_weight_kn_m3": 19, "c_kpa": {"mean": 20, "sd": 3}, "phi_deg": {"mean": 22, "sd": 1}}
    results = design(
        tmp_path, {"clay": clay, "sand": SAND}, (2, 5, 8), (11, 60), length_m=24, water_depth_m=1
    )
    (row,) = results.tables["stability"].query("event == 'uplift' and stage == 'dig 3'").itertuples()
    assert (row.status, row.factor) == ("needs_input", pytest.approx(3 * 19 / 100))
    assert results.summary.status == "amber" and "`aquifer`" in results.summary.instruction


def test_models_that_disagree_are_both_shown_and_the_worse_decides(tmp_path):
    soils = {"sand": SAND | {"e_mpa": 150}}
    results = design(
        tmp_path,
        soils,
        (3.5,),
        length_m=10,
        ei_knm2_per_m=8e4,
        surcharge_kpa=40,
        models=["springs", "continuum"],
    )
    medians = results.tables["forecast"].set_index("model").max_deflection_p50_mm
    assert medians["combined"] == medians["springs"] > 3 * medians["continuum"]
    assert f"continuum {medians['continuum']:.1f} mm" in results.summary.walls[0].next_dig.message


def test_the_slip_search_goes_on_through_the_known_ground_and_flags_its_end(tmp_path):
    soils, wall = {"crust": undrained(70), "soft": undrained(20)}, {"length_m": 8, "surcharge_kpa": 60}
    deep = design(tmp_path, soils, (4,), (18, 45), **wall)
    (circle,) = deep.tables["slip_circles"].itertuples()
    assert circle.centre_depth_m + circle.radius_m > 30 and circle.factor < 1.3
    assert deep.summary.status != "green"
    shallow = design(tmp_path, soils, (4,), (15, 15.5), **wall)
    assert shallow.tables["slip_circles"].at_edge[0] and "Give the deeper layers" in told(shallow)
    assert shallow.summary.status == "unknown"


def test_an_ordinary_wall_in_wet_sand_is_not_condemned_by_swedish_slices(tmp_path):
    results = design(tmp_path, {"sand": SAND}, (2, 7), length_m=14, water_depth_m=3, surcharge_kpa=10)
    (row,) = results.tables["stability"].query("event == 'overall' and stage == 'dig 2'").itertuples()
    assert row.factor < row.required_factor and row.bishop_factor > 1.6 and row.pf < 0.01
    assert results.summary.status == "amber" and "Bishop's method gives" in told(results)


def test_stiff_clay_that_cancels_the_load_is_not_green(tmp_path):
    results = design(
        tmp_path, {"clay": undrained({"mean": 130, "sd": 20}) | {"k0": 1.5}}, (2, 6, 11), length_m=16
    )
    assert results.summary.status == "unknown" and "Cohesion has cancelled" in told(results)


@pytest.mark.parametrize(("pressure_kpa", "status"), [(120, "green"), (70, "amber"), (200, "amber")])
def test_a_faces_window_lies_between_the_water_and_the_cover(tmp_path, pressure_kpa, status):
    keys = project_keys("tunnel")
    keys["soils"]["clay"] |= {"unit_weight_kn_m3": 18, "c_kpa": {"mean": 20, "sd": 2}, "water": "combined"}
    keys["tunnel_faces"][0] |= {
        "diameter_m": 6,
        "cover_m": 9,
        "water_depth_m": 2,
        "accuracy": "quick",
        "pressure_kpa": pressure_kpa,
    }
    (face,) = checked(pitwatch.run(write_keys(tmp_path, keys))).summary.faces
    assert (face.low_kpa, face.high_kpa, face.status) == (100, 162, status)


@pytest.mark.skipif(not SHARED.is_dir(), reason="the fault projects are not beside the checkout")
@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("accelerating-wall", "red", "predicts failure on 2026-12-2"),
        ("lost-strut", "red", "shed its load"),
        ("no-amber", "red", "IN07: deflection is 39.7 mm, near its limit of 40 mm. At the present rate"),
        ("sand-false-failure", "amber", "Bishop's method gives 1.66"),
    ],
)
def test_a_shared_fault(tmp_path, name, status, words):
    folder = shutil.copytree(SHARED / name, tmp_path / name, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    results = checked(pitwatch.run(folder, as_of=day(231)))
    assert results.summary.status == status and words in told(results)
