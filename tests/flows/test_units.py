"""Three walls, of which two share a file of surveys and one stands in a soil of its own."""

import os
import shutil
import time
from contextlib import closing, contextmanager

import pandas as pd
import psutil
import pytest
import yaml

import pitwatch
from pitwatch.flows.options import Observer, Options
from pitwatch.flows.project import update_project
from pitwatch.flows.workers import Workers
from studies.measuring.kills import latest_tables
from studies.sites.small import SURVEYS, add_survey, write_small_site
from tests.flows.processes import eventually, is_alive, started
from tests.flows.sites import break_stage, edit


def rewrite(folder, change):
    keys = yaml.safe_load((folder / "project.yaml").read_text(encoding="utf-8"))
    change(keys)
    (folder / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")


def add_walls(keys):
    (east,) = keys["walls"]
    keys["soils"]["sand"] = {"unit_weight_kn_m3": 20, "c_kpa": 1, "phi_deg": {"mean": 33, "sd": 2}}
    in_sand = {"borehole": None, "layers": [{"soil": "sand", "bottom_m": 40}], "inclinometers": []}
    keys["walls"] += [east | {"name": "west", "inclinometers": ["I2"]}, east | {"name": "{north}"} | in_sand]


@pytest.fixture(scope="module")
def once_run(tmp_path_factory, _isolated):
    folder = write_small_site(tmp_path_factory.mktemp("three"))
    rewrite(folder, add_walls)
    surveys = pd.read_csv(folder / SURVEYS)
    pd.concat([surveys, surveys.assign(instrument="I2")]).to_csv(folder / SURVEYS, index=False)
    assert not pitwatch.run(folder, workers=1).summary.failed_stages
    return folder


@pytest.fixture
def site(once_run, tmp_path):
    return shutil.copytree(once_run, tmp_path / "site")


def computed_walls(folder):
    stages = pitwatch.run(folder, workers=1).manifest.stages
    return {unit.name for stage in stages for unit in stage.units if unit.status == "computed"}


def test_a_survey_recomputes_its_own_wall_though_it_shifts_the_rows_of_another(site, blank_report):
    add_survey(site, 3)
    pd.read_csv(site / SURVEYS).sort_values("instrument", kind="stable").to_csv(site / SURVEYS, index=False)
    assert computed_walls(site) == {"east"}


def test_many_cached_walls_cost_no_tasks_though_they_follow_a_step_across_the_site(
    site, monkeypatch, blank_report
):
    monkeypatch.setattr("pitwatch.flows.runner.MOST_CACHED_TASKS", 2)
    tasks = []

    @contextmanager
    def recording(threads):
        yield lambda graph, work: tasks.extend((node, work(node).status) for node in graph)

    add_survey(site, 3)
    outcome = update_project(site, Options(workers=1, task_runner=recording), Observer())
    assert not outcome.manifest.failure
    assert {node.unit for node, _ in tasks} == {None, "east"}
    assert len(dict(tasks)) == len(tasks) and ("back_analysis", "computed") in {
        (node.stage, status) for node, status in tasks
    }


def test_a_setting_or_a_soil_recomputes_the_walls_that_have_it(site, blank_report):
    rewrite(site, lambda keys: keys["walls"][1].update(surcharge_kpa=12))
    assert computed_walls(site) == {"west"}
    edit(site / "project.yaml", "mean: 33", "mean: 34")
    assert computed_walls(site) == {"{north}"}


def test_results_do_not_depend_on_the_workers(site):
    before = latest_tables(site)
    shutil.rmtree(site / "results")
    pitwatch.run(site, workers=3)
    assert latest_tables(site) == before


def test_results_do_not_depend_on_the_order_of_the_walls_or_on_their_neighbours(site, once_run, blank_report):
    before = pitwatch.load(once_run)
    shutil.rmtree(site / "results")
    rewrite(site, lambda keys: keys.update(walls=keys["walls"][1::-1]))
    after = pitwatch.run(site, workers=1)
    for name, rows in after.tables.items():
        for wall in ("east", "west") if "wall" in rows and "rank" not in rows else ():
            old, new = (
                each[each.wall == wall].reset_index(drop=True) for each in (before.tables[name], rows)
            )
            assert old.equals(new), name


def test_a_wall_that_fails_is_named_and_leaves_the_others(site, command, monkeypatch):
    before = pitwatch.load(site).tables["risk"]
    rewrite(site, lambda keys: keys["walls"][1].update(surcharge_kpa=12))
    with monkeypatch.context() as patch:
        break_stage(patch, "stability_design", "west")
        code, printed = command("run", site, "--direct")
    results = pitwatch.load(site)
    assert (
        code == 1 and "west: ZeroDivisionError: a fault" in printed and "stability_design (west)" in printed
    )
    assert results.tables["risk"].equals(before[before.wall != "west"].reset_index(drop=True))
    assert [wall.grade is None for wall in results.summary.walls] == [False, True, False]
    assert results.summary.grade is None and "could not be drawn" not in results.report_html
    assert command("prune", site, "--keep", 1)[0] == command("verify", site)[0] == 0
    assert computed_walls(site) == {"west"}


def test_a_worker_that_dies_is_replaced_once_and_tells_its_progress(tmp_path):
    def dies(times):
        def job(progress):
            progress("begun")
            with (tmp_path / f"tries {times}").open("a") as tries:
                if tries.write("x") and tries.tell() <= times:
                    os._exit(1)
            return os.getpid()

        return job

    told = []
    with closing(Workers(2, told.append)) as workers:
        workers._take("the wall that holds this process")
        assert workers.run(dies(1), "another")[0] != os.getpid()
        with pytest.raises(RuntimeError, match="died twice"):
            workers.run(dies(2), "another")
    assert "begun" in told


def test_a_killed_run_leaves_no_worker(site):
    shutil.rmtree(site / "results")
    with started("pitwatch", "run", site, "--direct", "--workers", 2) as run:
        eventually(lambda: any("popen_loky" in " ".join(each.cmdline()) for each in run.children()))
        time.sleep(1)
        family = run.children(recursive=True)
        psutil.Process(run.pid).kill()
        eventually(lambda: not any(map(is_alive, family)), 30)
