"""`pitwatch init`: a project to fill in."""

from importlib.resources import files
from pathlib import Path
from typing import Literal

from pitwatch.cli.console import say
from pitwatch.schemas.folders import FOLDERS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE


def init(
    folder: Path, /, *, template: Literal["basic", "soft-clay", "anchored-sand", "stiff-clay"] = "basic"
) -> int:
    """Write a commented project to fill in, and the folders for its files.

    Parameters
    ----------
    folder
        Where to put it. Nothing that is already there is changed.
    template
        The example to start from: a strutted pit in soft clay, an anchored sheet pile wall in sand, a propped
        basement in stiff clay, or the plainest one, which shows how to add monitoring and tunnel faces.
    """
    project = folder / PROJECT_FILE
    if project.exists():
        raise InputError.about(project, "it already exists; edit it, or choose another folder")
    wanted = [folder / name for name in FOLDERS.values()]
    if blocking := {path for each in wanted for path in (each, *each.parents) if path.is_file()}:
        raise InputError(
            Finding(str(path), "it is a file, where a folder is needed") for path in sorted(blocking)
        )
    for path in wanted:
        path.mkdir(parents=True, exist_ok=True)
    example = PROJECT_FILE if template == "basic" else f"{template}.yaml"
    project.write_bytes((files("pitwatch.data") / "template" / example).read_bytes())
    say(f"Wrote {project}. Replace its example values, drop your files into the folders beside it, then:")
    say(f'  pitwatch check "{folder}"\n  pitwatch run "{folder}"')
    return 0
