"""Argument types that several commands share."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

Folder = Annotated[Path, Parameter(name="DIR")]
Count = Annotated[int | None, Parameter(validator=validators.Number(gte=1))]
