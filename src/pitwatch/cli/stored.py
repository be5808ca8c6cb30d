"""What the commands that read the store share."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store.results import RESULTS_FOLDER, Store


def open_store(folder: Path) -> Store:
    if not (folder / RESULTS_FOLDER).is_dir() and not (folder / PROJECT_FILE).is_file():
        raise InputError.about(folder, f"has neither {PROJECT_FILE} nor results; check the path")
    return Store.of(folder)


def stored_keys(store: Store, manifest: Manifest) -> dict[str, Any]:
    from pitwatch.intake.project.parsing import parse_project

    project = parse_project(store.objects.get(manifest.inputs[PROJECT_FILE]))
    return project.model_dump(mode="json", exclude_unset=True, exclude={"notify"})


def software_changes(old: Manifest, code: str, libraries: dict[str, str]) -> Iterator[str]:
    if old.code != code:
        yield f"pitwatch's code: {old.code[:12]} -> {code[:12]}"
    for name, version in libraries.items():
        if old.versions.get(name) != version:
            yield f"{name}: {old.versions.get(name)} -> {version}"
