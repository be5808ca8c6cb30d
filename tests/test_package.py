import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import pitwatch
from studies.sites.folders import ROOT


def test_help_imports_neither_prefect_nor_pandas():
    script = (
        "import sys; from pitwatch.cli.main import main; main(['--help']); "
        "sys.exit(bool({'prefect', 'pandas', 'numpy'} & set(sys.modules)))"
    )
    assert "portfolio" in subprocess.check_output([sys.executable, "-c", script], text=True)


def test_the_wheel_lists_every_package():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([name, *Path(parent).relative_to(ROOT / folder).parts])
        for name, folder in setup["package-dir"].items()
        for parent, _, files in os.walk(ROOT / folder)
        if "__init__.py" in files
    }
    assert found == set(setup["packages"])


def test_the_public_names():
    assert pitwatch.__all__ == [
        "Analysis",
        "InputError",
        "Results",
        "StoreError",
        "analyse_wall",
        "estimate_soil",
        "load",
        "run",
        "size_face",
    ]
    assert all(getattr(pitwatch, name).__name__ == name for name in pitwatch.__all__)


def test_no_source_loads_a_pickle():
    for folder in ("src", "flows", "tasks", "schemas"):
        for path in (ROOT / folder).rglob("*.py"):
            assert not re.search(r"import \w*pickle|read_pickle|allow_pickle", path.read_text("utf-8")), path


@pytest.mark.parametrize(
    "page", sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]), ids=lambda p: p.name
)
def test_the_docs_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


def test_studies_import_no_tests():
    for path in (ROOT / "studies").rglob("*.py"):
        assert not re.search(r"^\s*(from|import) tests\b", path.read_text("utf-8"), re.MULTILINE), path
