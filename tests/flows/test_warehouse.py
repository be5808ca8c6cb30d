import shutil

import duckdb
import pyarrow.parquet as pq

import pitwatch
from pitwatch.flows import warehouse
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.store.errors import StoreError
from studies.sites.folders import ROOT
from tests.flows.sites import files_in


def test_runs_are_added_whole_and_once_with_one_schema_for_each_table(
    site_once_run, tmp_path, command, monkeypatch, add_alarming_survey, blank_report
):
    root, target = tmp_path / "sites", tmp_path / "warehouse"
    site = shutil.copytree(site_once_run, root / "北 pit")
    shutil.copytree(next((ROOT / "tests/stored/format-1").rglob("project.yaml")).parent, root / "old")

    def query(table, what):
        return duckdb.sql(
            f"select {what} from read_parquet('{target}/{table}/*/*.parquet') order by all"
        ).fetchall()

    assert command("warehouse", root, target)[0] == 0
    before = files_in(target)
    add_alarming_survey(site)
    results, write = pitwatch.run(site), warehouse.write_whole

    def stopping(path, content, scratch):
        if "forecast" in path.parts:
            raise StoreError("the disk is full")
        write(path, content, scratch)

    with monkeypatch.context() as patch:
        patch.setattr(warehouse, "write_whole", stopping)
        assert command("warehouse", root, target)[0] == 1
    assert ("北 pit", "000002") not in query("runs", "project, run")
    assert "Runs added: 1." in command("warehouse", root, target)[1]
    assert before.items() <= files_in(target).items()
    assert query("inclinometers", "count(*) filter (project = '北 pit' and run = '000002')") == [
        (len(results.tables["inclinometers"]),)
    ]
    assert ("北 pit", "000002", "red") in query("runs", "project, run, status")
    for table in SCHEMAS:
        assert len({pq.read_schema(path) for path in (target / table).rglob("*.parquet")}) == 1, table
