"""The example projects, run whole, and the documented commands."""

import re
import shlex
import shutil
from functools import partial

import pandas as pd
import pytest

import pitwatch
from studies.sites import demo as demo_site
from studies.sites.folders import DATA, FIELD_DATA, ROOT
from studies.sites.small import SURVEYS
from tests.field_data import needs_field_data
from tests.flows.sites import edit, files_in


def ran(source, tmp_path):
    results = pitwatch.run(
        shutil.copytree(source, tmp_path / "copy", ignore=shutil.ignore_patterns("results"))
    )
    assert not results.summary.failed_stages
    assert "could not be drawn" not in results.report_html
    return results


def test_the_demo(tmp_path, command):
    code, printed = command("demo", tmp_path, "--direct")
    assert code == 0
    assert str(tmp_path / "results/latest/report.html") in printed
    results = pitwatch.load(tmp_path)
    walls = {wall.name: wall for wall in results.summary.walls}
    assert [wall.status for wall in walls.values()] == ["green", "amber", "red"]
    assert results.summary.faces and not results.summary.failed_stages
    assert any(reason.code == "building" for reason in walls["south"].reasons)
    (mended,) = results.tables["scenario_forecast"].itertuples()
    assert max(mended.exceed_probability, mended.moment_exceed_probability) < 0.05
    assert "a second row of anchors" in results.report_html.partition("<nav>")[0]
    assert results.tables["inclinometers"].deflection_mm.min() > -3
    assert len(results.report_html.encode()) < 5e6
    assert "could not be drawn" not in results.report_html
    assert command("demo", tmp_path, "--direct")[0] == 0


def test_the_demo_does_not_overwrite_a_project(site, command):
    before = files_in(site)
    assert command("demo", site)[0] == 2
    assert files_in(site) == before


def test_the_demo_is_what_its_script_makes(tmp_path):
    demo_site.main(tmp_path)
    paths = sorted(path.relative_to(DATA / "demo") for path in (DATA / "demo").rglob("*.csv"))
    assert paths == sorted(files_in(tmp_path))
    for path in paths:
        # Another processor may round the finite elements' last digit the other way.
        made, kept = (pd.read_csv(folder / path) for folder in (tmp_path, DATA / "demo"))
        pd.testing.assert_frame_equal(made, kept, rtol=0.01, atol=0.15)


def test_the_braced_case(tmp_path):
    response = ran(DATA / "braced", tmp_path).tables["wall_response"]
    peaks_mm = response.groupby("stage", sort=False).deflection_mm.max()
    assert list(peaks_mm) == pytest.approx([2.63, 5.13, 11.21, 19.58, 22.18, 24.08, 25.62], rel=0.01)


def test_the_cantilever_case(tmp_path):
    results = ran(DATA / "cantilever", tmp_path)
    assert results.tables["stability"].set_index("event").eta["kick_out"] == pytest.approx(-0.032, abs=0.01)
    assert results.tables["risk"].set_index("event").risk["total"] == pytest.approx(3.60, abs=0.01)
    assert results.summary.grade == 2


def test_the_frost_case(tmp_path):
    assert list(ran(DATA / "frost", tmp_path).tables["frost_heave"].grade) == [
        2,
        4,
        3,
        5,
        4,
        4,
        2,
        2,
        3,
        3,
        4,
        2,
    ]


@needs_field_data
@pytest.mark.parametrize("name", ["section-1", "section-2"])
def test_a_measured_wall(name, tmp_path):
    record = ran(FIELD_DATA / "staged-walls" / name, tmp_path).tables["track_record"]
    assert (record.model == "combined").sum() == 5


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_documented_commands_run(site, tmp_path, monkeypatch, command, capsys):
    """All but those that need a server, which have their own tests."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(site, "sites/one")
    ran_commands = set()
    for line in "".join(
        blocks("docs/first-report.md", "sh") + blocks("docs/operations.md", "sh")
    ).splitlines():
        program, name, *arguments = shlex.split(line)
        if program == "pitwatch" and name not in ("serve", "notify"):
            if name == "read":
                shutil.copy(site / SURVEYS, arguments[0])
            for _ in range(2 if name == "run" else 1):
                code, printed = command(name, *arguments, *["--direct"] * (name == "run"))
                assert code == 0, printed
            ran_commands.add(name)
    assert len(ran_commands) == 13
    (example,) = blocks("docs/first-report.md", "python")
    exec(example, {})
    assert "dig 2" in capsys.readouterr().out


def test_the_worked_example_prints_what_it_says(tmp_path, monkeypatch, command):
    page, printed = "docs/worked-example.md", ""
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "csv") + blocks(page, "yaml"):
        name, _, content = block.removeprefix("# ").partition("\n")
        (tmp_path / "depot" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "depot" / name).write_text(content, encoding="utf-8")
    for line in "".join(blocks(page, "sh")).splitlines():
        _, name, *arguments = shlex.split(line)
        code, own = command(name, *arguments, *["--direct"] * (name == "run"))
        assert code == 0, own
        printed += own
    # Sampled figures differ a little between processors.
    without_decimals = partial(re.sub, r"\d+\.\d\b", "")
    for line in "".join(blocks(page, "text")).splitlines():
        assert without_decimals(line) in without_decimals(printed)
    assert (tmp_path / "signed/daily-sheet-000001.pdf").exists()


def test_a_forecast_from_the_trend_alone_says_that_it_cannot_see_failure(site):
    edit(site / "project.yaml", "unit_weight_kn_m3: 19", "unit_weight_kn_m3: 19, c_kpa: 2, phi_deg: 8")
    edit(site / "project.yaml", "length_m: 16", "length_m: 7.5")
    summary = pitwatch.run(site).summary
    assert summary.grade == 4
    assert "trend alone" in summary.walls[0].next_dig.message
