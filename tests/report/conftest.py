"""One run of a small site whose names are markup, formulas and Chinese."""

import pytest

from tests.report.runs import run_awkward_site


@pytest.fixture(scope="session")
def run(tmp_path_factory, _isolated):
    return run_awkward_site(tmp_path_factory.mktemp("awkward"))
