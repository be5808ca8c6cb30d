"""`pitwatch read`: shows how a file is understood."""

import re
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Parameter
from pydantic import ValidationError

from pitwatch.cli.console import complain, say
from pitwatch.schemas.folders import FOLDERS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.files import DateOrder, FileRule, Readings, WaterDatum
from pitwatch.store.snapshot import is_no_table

if TYPE_CHECKING:
    import pandas as pd

Table: Any = Literal[(*FOLDERS, "expert_scores")]
Many = Annotated[list[str] | None, Parameter(negative=())]
# A spreadsheet would run a name that starts like this as a formula.
FORMULA = re.compile(r"^(?=[=+@-])")


def read(
    *files: Path,
    table: Annotated[Table, Parameter(name="--as")],
    columns: Many = None,
    units: Many = None,
    sign: int | None = None,
    date_order: DateOrder | None = None,
    sheet: Many = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    instrument: str | None = None,
    measured_as: WaterDatum | None = None,
    test: str | None = None,
    axis: Literal["A", "B"] | None = None,
    instrument_constant: float | None = None,
    baseline: date | None = None,
    rezeroed: Many = None,
    tip_level_m: Many = None,
    only: Annotated[Readings | None, Parameter(name="--table")] = None,
    explain: Annotated[bool, Parameter(negative=())] = False,
    strict: Annotated[bool, Parameter(negative=())] = False,
) -> int:
    """Print a file as a tidy CSV table. Findings go to standard error.

    Parameters
    ----------
    files
        A file or a folder. Several are merged, as in a project.
    table
        The table that they hold.
    columns
        HEADING=COLUMN, for a heading that is not recognised. May be repeated.
    units
        COLUMN=UNIT, such as force_kn=t. May be repeated.
    sign
        -1 if the readings are positive away from the pit, in tension or upward.
    date_order
        The order of dates such as 01/02/2026.
    sheet
        A sheet to read; may be repeated. Default: every visible one.
    encoding
        The code page of a text file that is not Unicode.
    decimal
        The decimal mark, for numbers such as 1,234.
    instrument
        The instrument's name, for a file that holds one.
    measured_as
        What water levels are.
    test
        The type of strength test, for a lab sheet that does not say.
    axis
        The axis of a survey that points toward the pit. Default: A.
    instrument_constant
        A raw survey's reading at a sine of 1.
    baseline
        The day of the raw survey that the others are compared with.
    rezeroed
        NAME=DATE, from which that instrument counts from zero again. May be repeated.
    tip_level_m
        PIEZOMETER=ELEVATION of its tip. May be repeated.
    only
        Read it as this table, whatever its titles say.
    explain
        Print which cells became what, in place of the table.
    strict
        Refuse if anything had to be set aside.
    """
    keys: dict[str, Any] = {
        "columns": dict(_pairs("--columns", columns)),
        "units": dict(_pairs("--units", units)),
        "sign": sign,
        "date_order": date_order,
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "instrument": instrument,
        "measured_as": measured_as,
        "test": test,
        "axis": axis,
        "instrument_constant": instrument_constant,
        "baseline": baseline,
        "rezeroed": {},
        "tip_level_m": dict(_pairs("--tip-level-m", tip_level_m)),
        "table": only,
    }
    for name, day in _pairs("--rezeroed", rezeroed):
        keys["rezeroed"].setdefault(name, []).append(day)
    rule, paths = _rule(keys), _paths(files)

    from pitwatch.intake.alone import read_alone
    from pitwatch.intake.explanation import explanation

    rows, findings, uses = read_alone({path.as_posix(): path.read_bytes for path in paths}, table, rule)
    for finding in findings:
        complain(f"{finding.severity}: {finding}")
    has_errors = any(finding.severity == "error" for finding in findings)
    is_refused = has_errors and (strict or rows.empty)
    if explain:
        say("\n".join(explanation(uses)))
    elif not is_refused:
        _print(rows)
    return 2 if is_refused else 0


def _pairs(flag: str, texts: list[str] | None) -> Iterator[tuple[str, str]]:
    for text in texts or ():
        key, _, value = text.rpartition("=")
        if not key or not value:
            raise InputError.about(flag, f"'{text}' must be two parts joined by '='; see --help")
        yield key, value


def _rule(keys: dict[str, Any]) -> FileRule:
    try:
        return FileRule.model_validate({key: value for key, value in keys.items() if value is not None})
    except ValidationError as error:
        raise InputError(
            Finding(f"--{detail['loc'][0]}".replace("_", "-"), detail["msg"].removeprefix("Value error, "))
            for detail in error.errors()
        ) from None


def _paths(given: tuple[Path, ...]) -> list[Path]:
    paths = [
        path
        for each in given
        for path in (sorted(each.rglob("*")) if each.is_dir() else [each])
        if path == each
        or (
            path.is_file()
            and not is_no_table(path)
            and not any(part.startswith((".", "~$")) for part in path.relative_to(each).parts)
        )
    ]
    if absent := [path for path in paths if not path.is_file()]:
        raise InputError(Finding(str(path), "there is no such file; check its name") for path in absent)
    if not paths:
        raise InputError.about("pitwatch read", "there is nothing to read; name a file, or a folder of files")
    return paths


def _print(rows: "pd.DataFrame") -> None:
    rows = rows.drop(columns=["file", "row"])
    for name in rows.select_dtypes("str"):
        rows[name] = rows[name].str.replace(FORMULA, "'", regex=True)
    rows.to_csv(sys.stdout.buffer, index=False, float_format="%.12g", lineterminator="\n", encoding="utf-8")
