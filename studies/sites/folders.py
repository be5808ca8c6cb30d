"""Where the example projects and the field data are."""

import shutil
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
DATA = ROOT / "data"
FIELD_DATA = ROOT.parent / "shared" / "field-data"
REFERENCES = FIELD_DATA.parent / "references"


def project_keys(case):
    return yaml.safe_load((DATA / case / "project.yaml").read_text(encoding="utf-8"))


def writable_copy(source, target):
    shutil.copytree(source, target, copy_function=shutil.copyfile)
    for path in (target, *target.rglob("*")):
        path.chmod(0o755)
    return target
