import hashlib
import json
import shutil
import subprocess
import sys
from datetime import date

import pytest

import pitwatch
from pitwatch.flows.launch import launch_project
from pitwatch.flows.options import Observer, Options
from pitwatch.store.results import Store
from studies.measuring.kills import latest_tables
from studies.sites.small import add_survey
from tests.flows.sites import append, edit, with_status

SOIL_AND_DESIGN = {"lab", "boreholes", "soil_parameters", "wall_response", "stability_design"}


def test_the_manifest_holds_the_hash_of_every_input_and_output(site):
    manifest = json.loads((site / "results/latest/manifest.json").read_text(encoding="utf-8"))
    for folder, hashes in ((site, manifest["inputs"]), (site / "results/latest", manifest["outputs"])):
        assert hashes == {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in hashes}
    assert len(manifest["inputs"]) == 5
    assert {"risk.parquet", "forecast.parquet", "report.html", "summary.json"} <= manifest["outputs"].keys()
    assert not any(path.is_symlink() for path in site.rglob("*"))


def test_a_moved_folder_is_confirmed_without_pandas_or_prefect(site):
    script = (
        "import sys; from pitwatch.cli.main import main; code = main(['run', sys.argv[1]]); "
        "assert not {'pandas', 'prefect', 'numpy'} & set(sys.modules); sys.exit(code)"
    )
    subprocess.run([sys.executable, "-c", script, site], check=True)
    assert pitwatch.load(site).manifest.run == "000002"
    assert not with_status(site, "computed")


def test_new_readings_leave_the_soil_and_the_design_alone(site, blank_report):
    add_survey(site, 3)
    pitwatch.run(site)
    assert {"inclinometers", "alarms", "back_analysis", "report"} <= with_status(site, "computed")
    assert with_status(site, "cached") >= SOIL_AND_DESIGN

    cached = latest_tables(site)
    shutil.rmtree(site / "results")
    pitwatch.run(site)
    assert latest_tables(site) == cached


def test_edited_scores_leave_the_mechanics_alone(site, blank_report):
    append(
        site / "experts.csv",
        "".join(f"3,{e},5\n" for e in ("overall", "kick_out", "heave", "uplift", "seepage")),
    )
    pitwatch.run(site)
    assert {"expert_scores", "risk"} <= with_status(site, "computed")
    assert with_status(site, "cached") >= {*SOIL_AND_DESIGN, "back_analysis", "stability"}


def test_a_new_title_redoes_no_analysis(site, blank_report):
    edit(site / "project.yaml", "name: Simulated site 0", "name: Renamed  # and a comment")
    assert pitwatch.run(site).summary.project == "Renamed"
    assert with_status(site, "computed") == {"cross_check", "report"}


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(b"PAR1 rot")])
def test_a_missing_or_damaged_table_is_recomputed(site, command, harm, blank_report):
    store, before = Store.of(site), latest_tables(site)
    harm(store.objects.find(before["soil_parameters.parquet"]))
    harm(store.latest / "risk.parquet")
    pitwatch.run(site)
    assert with_status(site, "computed") == {"soil_parameters"}
    assert latest_tables(site) == before
    assert command("verify", site)[0] == 0


def test_a_change_of_code_invalidates_the_cache(site, tmp_path):
    package = tmp_path / "changed" / "pitwatch"
    shutil.copytree(pitwatch.__path__[0], package)
    script = (
        "import sys, datetime, pathlib; from pitwatch.store import freshness, results; "
        "from pitwatch.flows.jobs import cache_key; folder = pathlib.Path(sys.argv[1]); "
        "last = freshness.standing_run(folder, results.Store.of(folder), None, datetime.date.today()); "
        "print(last is not None, cache_key('stage', {}))"
    )

    def probe():
        return subprocess.check_output([sys.executable, "-c", script, site], cwd=package.parent).split()

    stood, key = probe()
    append(package / "methods/wall/pressures.py", "# a change in a helper\n")
    stands, new_key = probe()
    assert (stood, stands) == (b"True", b"False")
    assert key != new_key


def test_as_of_gives_what_that_day_gave(site, add_alarming_survey, blank_report):
    then = pitwatch.load(site).tables["forecast"]
    add_alarming_survey(site)
    assert pitwatch.run(site).summary.alarms
    looking_back = pitwatch.run(site, as_of=date(2026, 3, 3))
    assert not looking_back.summary.alarms
    assert looking_back.tables["forecast"].equals(then)


def test_an_inclinometer_goes_stale_though_no_file_changes(site, blank_report):
    def alarms_on(day):
        return launch_project(site, Options(today=day), Observer(), direct=True).summary.alarms

    append(site / "project.yaml", "alarms: {stale_after_days: 5}\n")
    assert not alarms_on(date(2026, 3, 4))
    assert [alarm.rule for alarm in alarms_on(date(2026, 3, 20))] == ["stale"]
