"""A project and its results as each release stored them. Never regenerate them."""

import shutil

import pytest

import pitwatch
from pitwatch.schemas.tables import SCHEMAS, typed
from studies.sites.folders import ROOT

INCLINOMETER_ROWS = {"format-1": 51, "format-1-with-statuses": 102}


@pytest.fixture(params=INCLINOMETER_ROWS)
def stored(request, tmp_path):
    return shutil.copytree(ROOT / "tests/stored" / request.param, tmp_path / request.param)


def test_it_opens_whole(stored, command):
    for name in ("verify", "history", "diff", "explain", "export", "check"):
        code, printed = command(name, stored)
        assert code == 0, printed
    results = pitwatch.load(stored)
    assert results.summary.project == "Simulated site 0"
    assert len(results.tables["inclinometers"]) == INCLINOMETER_ROWS[stored.name]


def test_every_stored_column_keeps_its_name_and_type(stored):
    for name, table in pitwatch.load(stored).tables.items():
        assert name in SCHEMAS
        assert table.dtypes.to_dict().items() <= typed(name).dtypes.to_dict().items(), name


def test_a_new_run_continues_its_chain(stored, command):
    before = pitwatch.load(stored)
    after = pitwatch.run(stored)
    assert int(after.manifest.run) == int(before.manifest.run) + 1
    assert not after.summary.failed_stages
    assert command("verify", stored)[0] == 0
