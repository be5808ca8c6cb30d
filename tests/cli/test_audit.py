import shutil

import numpy as np
import openpyxl
import pytest

import pitwatch
from pitwatch.store import parquet
from pitwatch.store.results import Store
from pitwatch.store.runs import manifest_bytes
from pitwatch.store.verify import find_damage
from studies.sites.small import SURVEYS, add_survey
from tests.flows.sites import edit, with_status


@pytest.fixture(scope="module")
def twice_run(site_once_run, tmp_path_factory):
    folder = shutil.copytree(site_once_run, tmp_path_factory.mktemp("audit") / "site")
    add_survey(folder, 3, peak_mm=40)
    edit(folder / "project.yaml", "surcharge_kpa: 10", "surcharge_kpa: 12")
    pitwatch.run(folder)
    return folder


@pytest.fixture
def site(twice_run, tmp_path):
    return shutil.copytree(twice_run, tmp_path / "site")


def test_history_lists_each_run(site, command):
    code, printed = command("history", site)
    assert code == 0
    assert [line.split()[0] for line in printed.splitlines()] == ["run", "000001", "000002"]


def test_diff_names_what_changed_and_nothing_else(site, command):
    code, printed = command("diff", site)
    assert code == 0
    assert f"changed {SURVEYS.as_posix()}" in printed
    assert "walls[east].surcharge_kpa: 10.0 -> 12.0" in printed
    assert "inclinometers: 51 -> 68 rows" in printed
    assert "soil_parameters" not in printed
    assert command("diff", site, 2, 2)[1].count("no change") == 3
    assert command("diff", site, 1, 7)[0] == 2


def test_explain_reaches_files_and_settings(site, command):
    _, printed = command("explain", site, "forecast", "--run", 1)
    for source in ("lab/results.csv", "boreholes/logs.csv", SURVEYS.as_posix(), "surcharge_kpa: 10"):
        assert source in printed
    assert "monitoring/" not in command("explain", site, "soil_parameters")[1]
    code, printed = command("explain", site, "forcast")
    assert code == 2
    assert "try forecast" in printed


def test_one_flipped_bit_in_any_stored_file_is_found(site):
    store, rng = Store.of(site), np.random.default_rng(0)
    store.keep_from(1)
    paths = [path for path in sorted(store.folder.rglob("*")) if path.is_file() and path.name != ".lock"]
    assert len(paths) > 150
    assert not find_damage(store)
    # A damaged manifest cannot vouch for `latest`, so the manifests are damaged on their own.
    for group in (
        [p for p in paths if p.parent.name == "runs"],
        [p for p in paths if p.parent.name != "runs"],
    ):
        whole = {path: path.read_bytes() for path in group}
        for path, content in whole.items():
            flipped = bytearray(content)
            flipped[rng.integers(len(content))] ^= 1 << rng.integers(8)
            path.write_bytes(flipped)
        assert {damage.path for damage in find_damage(store)} == set(group)
        for path, content in whole.items():
            path.write_bytes(content)


@pytest.mark.parametrize("index", [0, 1])
def test_a_removed_run_is_found(site, command, index):
    runs = Store.of(site).runs
    runs.path(runs.links()[index]).unlink()
    assert command("verify", site)[0] == 1


def test_a_rewritten_manifest_breaks_the_chain(site, command):
    runs = Store.of(site).runs
    first = runs.links()[0]
    forged = runs.read(first).model_copy(update={"seed": 9})
    runs.path(first).unlink()
    runs.add(1, manifest_bytes(forged))
    code, printed = command("verify", site)
    assert code == 1
    assert "does not follow" in printed


def test_a_past_run_is_rebuilt_from_the_store_alone(site, command):
    for name in ("lab", "monitoring", "boreholes"):
        shutil.rmtree(site / name)
    (site / "project.yaml").unlink()
    code, printed = command("verify", site, "--recompute", "--run", 1)
    assert code == 0, printed


def test_rebuilding_finds_a_table_that_was_forged_with_its_hashes(site, command):
    store, results = Store.of(site), pitwatch.load(site)
    forged = store.objects.put(parquet.encode(results.tables["stability"].assign(factor=9.0)))
    outputs = results.manifest.outputs | {"stability.parquet": forged}
    change = {"run": "000003", "previous": store.runs.newest().sha256, "outputs": outputs}
    store.commit(results.manifest.model_copy(update=change))
    assert command("verify", site)[0] == 0
    code, printed = command("verify", site, "--recompute")
    assert code == 1
    assert "stability: factor" in printed


def test_prune_keeps_all_that_a_kept_run_needs(site, command):
    store = Store.of(site)
    stored = set(store.objects)
    for harmless in ([], ["--keep", 1, "--dry-run"]):
        assert command("prune", site, *harmless)[0] == 0
        assert set(store.objects) == stored
    assert command("prune", site, "--keep", 1)[0] == 0
    assert set(store.objects) < stored
    assert command("verify", site)[0] == 0
    assert "(pruned)" in command("history", site)[1]
    assert command("diff", site)[0] == 0
    with pytest.raises(pitwatch.InputError, match="pruned"):
        pitwatch.load(site, 1)
    edit(site / "project.yaml", "name: Simulated", "name: The simulated")
    pitwatch.run(site)
    assert with_status(site, "computed") == {"cross_check", "alarm_state", "report"}
    assert command("prune", site, "--keep", 0)[0] == 2


def test_export_writes_the_tables(site, command):
    assert command("export", site)[0] == 0
    workbook = openpyxl.load_workbook(site / "tables.xlsx", read_only=True)
    assert {"risk", "forecast", "alarms"} <= set(workbook.sheetnames)
    workbook.close()
