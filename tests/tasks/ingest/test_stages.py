import hashlib
import json
import shutil
from datetime import date

import pandas as pd
import pytest

from pitwatch.cli.main import main
from pitwatch.schemas.messages import InputError
from pitwatch.store import parquet
from pitwatch.tasks.ingest import files as ingest_files
from pitwatch.tasks.ingest import stages as ingest
from pitwatch.tasks.stage import InputFile, Skipped
from studies.measuring.one_stage import run_stage
from studies.sites.folders import DATA
from tests.intake.files import as_bytes, check, daily_csv, lines, messages, write_project
from tests.intake.ground.test_ground import AGS4

STAGES = {stage.name: stage for stage in ingest.STAGES}
WALL = {"length_m": 10, "ei_knm2_per_m": 1e6, "stages": [{"name": "dig", "dig_to_m": 3}]}


def given(files):
    contents = {path: as_bytes(content) for path, content in files.items()}
    return tuple(
        InputFile(path, hashlib.sha256(content).hexdigest(), lambda content=content: content)
        for path, content in contents.items()
    )


@pytest.mark.parametrize("case", ["demo", "cantilever", "braced", "frost", "tunnel", "template", "anchored"])
def test_the_examples_have_no_errors(case, tmp_path):
    assert not messages(check(shutil.copytree(DATA / case, tmp_path / case)), "error")


def test_every_problem_is_listed_at_once(tmp_path):
    keys = {
        "soils": {"clay": {"c_kpa": 20}},
        "consequences": "experts.csv",
        "files": [{"match": "nothing.csv", "sign": -1}],
        "walls": [
            {**WALL, "name": "a", "borehole": "BH1", "inclinometers": ["CX1"]},
            {**WALL, "name": "b", "borehole": "BH11"},
        ],
    }
    files = {
        "boreholes/a.csv": "borehole,top_m,bottom_m,soil| BH1,0,2,clay| BH1,3,6,clay| BH1,5,8,caly",
        "lab/a.csv": "sample,borehole,depth_m,c_kpa,phi_deg| 1,BH1,1,10,20| 2,BH7,1,10,20",
        "monitoring/inclinometers/a.csv": "instrument,time,depth_m,deflection_mm| CX01,2026-09-01,1,x",
        "monitoring/inclinometer/a.csv": "a",
        "monitoring/inclinometers/~$a.xlsx": "lock",
    }
    findings = check(write_project(tmp_path, keys, files))
    for problem in (
        *(
            "gap from 2 to 3",
            "overlap from 5 to 6",
            "ends at 8 m",
            "did you mean 'BH1'",
            "did you mean 'clay'",
        ),
        *(
            "phi_deg (1 results)",
            "no log of 'BH7'",
            "no file 'experts.csv'",
            "'x' is not a",
            "no known folder",
        ),
    ):
        assert problem in messages(findings, "error")
    assert "'CX1' has no readings" in messages(findings, "warning")
    assert "matches no file" in messages(findings, "warning") and "~$" not in str(findings)


def test_an_empty_folder_is_skipped_with_its_remedy():
    with pytest.raises(Skipped, match="monitoring/settlements/"):
        run_stage(STAGES["settlements"], {})


def test_a_bad_monitoring_file_is_set_aside_but_a_bad_lab_file_stops_the_run():
    files = given(
        {"monitoring/support_loads/a.csv": daily_csv("force_kn", [1]), "monitoring/support_loads/b": "?"}
    )
    tables, context = run_stage(STAGES["support_loads"], {}, files=files)
    assert len(tables["support_loads"]) == 1 and messages(context.findings, "error") and context.notes
    with pytest.raises(InputError, match="ignore: true"):
        run_stage(STAGES["lab"], {}, files=given({"lab/b.csv": "?"}))
    keys = {"files": [{"match": "B.CSV", "ignore": True}]}
    assert run_stage(STAGES["lab"], keys, files=given({"lab/b.csv": "?"}))[0]["lab"].empty


def test_as_of_sees_nothing_of_later_readings():
    files = given({"monitoring/support_loads/a.csv": daily_csv("force_kn", [1, 2, 3, 4, 5, 900, 6])})
    whole, until = (
        run_stage(STAGES["support_loads"], {}, files=files, day=day)[0]["support_loads"]
        for day in (None, date(2026, 9, 6))
    )
    assert (whole.flag[5], until.flag[5], len(until)) == ("spike", "jump", 6)


def test_a_file_is_parsed_once_and_comes_back_the_same(monkeypatch):
    parsed, kept, read_file = [], {}, ingest_files.read_file
    monkeypatch.setattr(
        ingest_files, "read_file", lambda path, *rest: parsed.append(path) or read_file(path, *rest)
    )

    def memo(name, key, compute):
        if (key := json.dumps([name, key])) in kept:
            return {name: parquet.decode(content) for name, content in kept[key].items()}
        frames = compute()
        kept[key] = {name: parquet.encode(frame) for name, frame in frames.items()}
        return frames

    files = given(
        {
            "monitoring/water_levels/a.csv": daily_csv("level_m", [1, "x", 3]),
            "monitoring/water_levels/b.csv": "Well,Date,Depth to water| W2,2026-09-01,2",
            "monitoring/water_levels/c.csv": "",
        }
    )
    (first, before), (second, after) = (
        run_stage(STAGES["water_levels"], {}, files=files, memo=memo) for _ in "12"
    )
    assert len(parsed) == 3 and before.findings == after.findings
    pd.testing.assert_frame_equal(first["water_levels"], second["water_levels"])


def test_samples_find_their_soil_through_the_logs_and_the_projects_names():
    keys = {"soils": {"Upper clay": {}}, "soil_names": {"102": "fill", "*clay": "upper CLAY"}}
    sheet = "sample,depth_m,soil,c_kpa,phi_deg| BH1-1,1,,5,20| BH1-2,9,brown mud,5,20| BH1-3,5,fill,5,20"
    files = given({"boreholes/site.ags": AGS4, "lab/a.csv": sheet, "lab/copy.csv": sheet})
    logs, _ = run_stage(STAGES["boreholes"], keys, files=files)
    assert list(logs["boreholes"].soil) == ["fill", "Upper clay", "LC"]
    tables, context = run_stage(STAGES["lab"], keys, logs, files=files)
    assert lines(tables["lab"], "soil") == "Upper clay| LC| LC| Upper clay| LC| fill"
    assert "BH1-3 name another soil" in messages(context.findings, "warning")


def test_init_writes_a_valid_project_and_never_overwrites(tmp_path):
    assert main(["init", str(tmp_path / "site")]) == 0
    assert (tmp_path / "site/monitoring/inclinometers").is_dir() and not check(tmp_path / "site")
    (tmp_path / "site/project.yaml").write_text("name: mine")
    assert main(["init", str(tmp_path / "site")]) == 2
    assert (tmp_path / "site/project.yaml").read_text() == "name: mine"


def test_read_prints_csv_and_findings_apart(tmp_path, capfd):
    (path := tmp_path / "a.csv").write_text("Ref,Date,Kraft\n=A1,01/02/2026,1\n=A1,02/02/2026,x\n")
    command = ["read", str(path), "--as", "support_loads"]
    flags = ["--columns", "Ref=instrument", "--columns", "Kraft=force_kn", "--units", "force_kn=MN"]
    flags += ["--date-order", "dmy", "--sign", "-1"]
    assert main([*command, *flags]) == 0
    output, errors = capfd.readouterr()
    assert output.splitlines()[1] == "'=A1,2026-02-01,-1000,,,True,True" and "row 3" in errors
    for refused in (command, [*command, *flags, "--strict"], ["read", "absent.csv", "--as", "lab"]):
        assert main(refused) == 2
        assert not capfd.readouterr().out


def test_a_guessed_code_page_of_the_project_file_is_reported(tmp_path):
    (tmp_path / "project.yaml").write_bytes("name: 基坑工程".encode("gb18030"))
    assert "read as gb18030" in messages(check(tmp_path), "warning")
