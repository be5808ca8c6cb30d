import gc
import os
import shutil

import pytest
from hypothesis import settings

# Set before anything imports Prefect or a BLAS; subprocesses inherit them.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
os.environ.pop("PREFECT_API_URL", None)
os.environ.pop("PITWATCH_WEBHOOK", None)
os.environ.pop("PITWATCH_HEARTBEAT", None)
os.environ.setdefault("OMP_NUM_THREADS", "1")
# The tests already fill the cores, so a run starts worker processes only if its test asks for them.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"

# These go first, so that no core is left with a long file at the end.
LONGEST_FILES = (
    "tests/test_examples.py",
    "tests/tasks/verdicts/test_faults.py",
    "tests/flows/",
    "tests/test_notebook.py",
    "tests/tasks/",
    "tests/cli/",
    "tests/report/",
)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    # Otherwise xdist starts with the files that have the most tests, which are the quick ones.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(path) for path in LONGEST_FILES])


def pytest_collection_finish():
    """As in the command line, the garbage collector runs seldom, and leaves the imported libraries alone."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    """Keeps off the user's Prefect database, and waits neither for files to settle nor for the disk."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.setattr("pitwatch.store.snapshot.STILL_SECONDS", 0)
        # Only a power cut could tell the difference. A killed process loses nothing that it has written.
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


@pytest.fixture(scope="session")
def site_once_run(tmp_path_factory, _isolated):
    import pitwatch
    from studies.sites.small import write_small_site

    folder = write_small_site(tmp_path_factory.mktemp("site"))
    assert not pitwatch.run(folder).summary.failed_stages
    return folder


@pytest.fixture
def site(site_once_run, tmp_path):
    """A copy of the small site with one run behind it."""
    return shutil.copytree(site_once_run, tmp_path / "site")


@pytest.fixture(scope="session")
def site_in_alarm(site_once_run, tmp_path_factory):
    import pitwatch
    from studies.sites.small import add_survey

    folder = shutil.copytree(site_once_run, tmp_path_factory.mktemp("alarm") / "site")
    add_survey(folder, 3, peak_mm=40)
    assert not pitwatch.run(folder).summary.failed_stages
    return folder


@pytest.fixture
def add_alarming_survey(site_in_alarm):
    """Adds a survey over the limit to a copy of the small site, with its analyses already in the cache."""
    from studies.sites.small import add_survey

    def add(folder):
        add_survey(folder, 3, peak_mm=40)
        for part in ("results/cache", "results/objects"):
            shutil.copytree(site_in_alarm / part, folder / part, dirs_exist_ok=True)

    return add


@pytest.fixture
def blank_report(monkeypatch):
    """Drawing the page takes a quarter of a run, which a test that never reads it can save."""
    monkeypatch.setattr("pitwatch.report.page.render_report", lambda *arguments, **options: "<html></html>")


@pytest.fixture
def command(capsys):
    """Runs the command line in this process; gives its exit code and all that it printed."""
    from pitwatch.cli.main import main

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, "".join(capsys.readouterr())

    return run
