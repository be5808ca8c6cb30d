"""A real Prefect server, which `pitwatch serve` starts and these tests share. They run in this order."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import httpx
import pandas as pd
import psutil
import pytest
import yaml

import pitwatch
from pitwatch.store.results import Store
from studies.measuring.kills import latest_tables
from studies.sites.folders import ROOT
from studies.sites.small import add_survey
from tests.flows.processes import eventually, finished, free_port, is_alive, started
from tests.flows.sites import append, edit, with_status


@pytest.fixture(scope="module")
def server(site_once_run, tmp_path_factory):
    root, port = tmp_path_factory.mktemp("served"), free_port()
    shutil.copytree(site_once_run, root / "site")
    with (
        started("pitwatch", "serve", root, "--port", port, stdout=subprocess.PIPE, text=True) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60) as client,
    ):
        first_line = process.stdout.readline()

        def ask(method, path, body=None):
            """The server answers 503 while its database is busy."""
            for _ in range(60):
                if (response := client.request(method, f"/api/{path}", json=body)).status_code != 503:
                    break
                time.sleep(0.5)
            return response.raise_for_status().json()

        def find(kind, **filters):
            return ask("POST", f"{kind}/filter", filters)

        environment = os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api"}
        yield SimpleNamespace(**locals())


def _tasks(server, flow_run):
    return {
        run["name"]: run for run in server.find("task_runs", flow_runs={"id": {"any_": [flow_run["id"]]}})
    }


def test_serve_prints_its_ui_and_runs_at_once(server):
    assert server.first_line == f"Prefect UI: http://127.0.0.1:{server.port}\n"
    assert "<html" in server.client.get("/", follow_redirects=True).text
    eventually((server.root / "portfolio/index.html").exists)
    (deployment,) = server.find("deployments")
    assert deployment["schedules"][0]["schedule"]["interval"] == 900


@pytest.mark.long
def test_a_scheduled_run_recomputes_only_what_a_new_survey_touches(server, site, tmp_path, receiver):
    block_type = server.ask("GET", "block_types/slug/custom-webhook")["id"]
    (webhook,) = server.find("block_schemas", block_schemas={"block_type_id": {"any_": [block_type]}})
    block = {"name": "site", "data": {"name": "site", "url": receiver.url, "json_data": {"text": "{{body}}"}}}
    ids = {"block_schema_id": webhook["id"], "block_type_id": webhook["block_type_id"]}
    server.ask("POST", "block_documents/", block | ids)
    append(site / "project.yaml", "notify: {block: custom-webhook/site}\n")

    deployments = yaml.safe_load((ROOT / "prefect.yaml").read_text(encoding="utf-8"))
    deployments["deployments"][0]["schedules"][0]["interval"] = 15
    (tmp_path / "prefect.yaml").write_text(yaml.safe_dump(deployments), encoding="utf-8")
    paths = {"PITWATCH_PROJECT": str(site), "PITWATCH_ROOT": str(tmp_path)}
    options = {"env": server.environment | paths | {"PREFECT_WORKER_QUERY_SECONDS": "1"}, "cwd": tmp_path}
    worker = ["worker", "start", "--pool", "pitwatch", "--type", "process", "--install-policy", "never"]

    def completed():
        runs = server.find("flow_runs", flows={"name": {"any_": ["pitwatch-project"]}}, sort="START_TIME_ASC")
        return [run for run in runs if run["state_type"] == "COMPLETED"]

    def task_states():
        runs = server.find("task_runs", flow_runs={"id": {"any_": [run["id"] for run in completed()[1:]]}})
        return {run["name"]: run["state_name"] for run in runs}

    with started("prefect", *worker, **options):
        eventually(lambda: server.find("work_pools"))
        deployed = finished("prefect", "--no-prompt", "deploy", "--all", **options)
        assert deployed.returncode == 0, deployed.stdout + deployed.stderr
        assert eventually(completed)[0]["auto_scheduled"]
        add_survey(site, 3, peak_mm=40)
        eventually(lambda: task_states().get("report") == "Completed")

    assert {"inclinometers", "back_analysis"} <= with_status(site, "computed")
    assert {"soil_parameters", "wall_response", "stability_design"} <= with_status(site, "cached")
    assert (task_states()["soil_parameters"], task_states()["alarms"]) == ("Cached", "Completed")
    (updated,) = [run for run in completed()[1:] if _tasks(server, run).get("report")][:1]
    assert (updated["name"], "project:site" in updated["tags"]) == ("Simulated site 0 (site)", True)
    tasks = _tasks(server, updated)
    assert set(tasks["back_analysis: east"]["tags"]) >= {"project:site", "stage:back_analysis", "wall:east"}
    assert tasks["wall_response: east"]["state_name"] == "Cached"
    needs = {each["id"] for each in tasks["stability: east"]["task_inputs"]["wait_for"]}
    assert {name for name, run in tasks.items() if run["id"] in needs} == {
        "boreholes",
        "soil_parameters",
        "stability_design: east",
        "back_analysis: east",
        "water_levels",
    }
    assert any("alarm" in artifact["data"].lower() for artifact in server.find("artifacts"))
    assert sum("I1" in message["text"] for message in receiver.received) == 1


@pytest.mark.long
def test_a_portfolio_on_its_own_scheduler_outlives_a_killed_worker(server, site_once_run, tmp_path):
    folders = [shutil.copytree(site_once_run, tmp_path / f"site {n}") for n in range(4)]
    for folder in folders:
        add_survey(folder, 3)
    edit(folders[3] / "project.yaml", "length_m", "lenght_m")
    address, quiet = (
        f"tcp://127.0.0.1:{free_port()}",
        ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    worker = ["dask", "worker", address, "--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", *quiet]

    def busy_worker():
        for process in workers:
            with suppress(psutil.Error):
                if any(file.path.endswith("results/.lock") for file in process.open_files()):
                    return process
        return None

    with ExitStack() as stack:
        stack.enter_context(started("dask", "scheduler", "--host", address, *quiet))
        workers = [stack.enter_context(started(*worker, env=server.environment)) for _ in range(2)]
        run = started("pitwatch", "portfolio", tmp_path, "--scheduler", address, env=server.environment)
        portfolio = stack.enter_context(run)
        eventually(busy_worker).kill()
        assert portfolio.wait(300) == 1

    projects = pd.read_parquet(tmp_path / "portfolio/projects.parquet").sort_values("path")
    assert list(projects.status) == ["updated"] * 3 + ["bad_input"]
    *_, shown = server.find(
        "flow_runs", flow_runs={"tags": {"all_": ["project:site 2"]}}, sort="START_TIME_ASC"
    )
    assert shown["parent_task_run_id"] and eventually(lambda: "back_analysis: east" in _tasks(server, shown))
    clean = shutil.copytree(site_once_run, tmp_path / "clean")
    add_survey(clean, 3)
    pitwatch.run(clean)
    assert [latest_tables(folder) for folder in folders[:3]] == [latest_tables(clean)] * 3


COUNTING_THREADS = """
import sys, threading
from pitwatch.flows.scheduled import project
project(sys.argv[1])
print(sum("Concurrency" in each.name for each in threading.enumerate()))
"""


@pytest.mark.long
def test_only_a_tag_with_a_limit_costs_a_thread(server, site):
    server.ask("POST", "concurrency_limits/", {"tag": "stage:alarms", "concurrency_limit": 1})
    command = [sys.executable, "-c", COUNTING_THREADS, site]
    assert subprocess.check_output(command, env=server.environment, text=True).split()[-1] == "1"


def test_a_killed_serve_leaves_no_server(server):
    (child,) = [child for child in server.process.children() if "server_process" in " ".join(child.cmdline())]
    server.process.kill()
    eventually(lambda: not is_alive(child), 30)


def test_a_server_that_does_not_answer_is_named(server, site):
    run = finished("pitwatch", "run", site, env=server.environment)
    assert run.returncode == 1
    assert "does not answer" in run.stderr
    assert "Traceback" not in run.stderr


@pytest.mark.long
def test_the_embedded_server_and_a_local_cluster_need_no_set_up(site):
    add_survey(site, 3)
    run = finished("pitwatch", "portfolio", site.parent)
    assert run.returncode == 0
    assert run.stderr.split("\n") == ["  Starting a Prefect server", "  1 of 1: site updated", ""]
    assert Store.of(site).last_run().run == "000002"
