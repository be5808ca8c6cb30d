"""The rows of `files_read`, as lines of text."""

from collections.abc import Iterator

import pandas as pd


def explanation(uses: pd.DataFrame) -> Iterator[str]:
    for (file, sheet), own in uses.groupby(["file", "sheet"], sort=False):
        yield f"{file}, sheet '{sheet}':" if sheet else f"{file}:"
        for use in own.itertuples():
            rows = f", rows {use.first_row} to {use.last_row}" if pd.notna(use.first_row) else ""
            became = f"{use.table}.{use.column}" if pd.notna(use.column) else "left out"
            unit = f", from {use.unit}, times {use.factor:.6g}" if pd.notna(use.factor) else ""
            yield f"  {use.cells}{rows} -> {became}{unit}" + (f": {use.remark}" if use.remark else "")
