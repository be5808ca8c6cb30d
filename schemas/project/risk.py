"""The risk matrix."""

from typing import Annotated

from pydantic import Field, field_validator

from pitwatch.schemas.project.base import Settings

Ratio = Annotated[float, Field(ge=0.1, le=10)]
Row = Annotated[list[Ratio], Field(min_length=5, max_length=5)]

# Table 1 of Cao, Zhai and Zhang (2012).
CAO_PAIRWISE: list[list[float]] = [
    [1, 1 / 2, 3, 4, 2],
    [2, 1, 4, 5, 3],
    [1 / 3, 1 / 4, 1, 2, 1 / 2],
    [1 / 4, 1 / 5, 1 / 2, 1, 1 / 3],
    [1 / 2, 1 / 3, 2, 3, 1],
]
# Lets 0.33 stand for a third and 0.14 for a seventh.
RECIPROCAL_TOLERANCE = 0.05


class Risk(Settings):
    """Weights of the risk matrix."""

    pairwise: list[Row] = Field(CAO_PAIRWISE, min_length=5, max_length=5)
    """How many times each row's event outweighs each column's, from 1/9 to 9, in the order overall,
    kick_out, heave, uplift, seepage. Default: table 1 of Cao et al. (2012)."""

    @field_validator("pairwise", mode="before")
    @classmethod
    def _fractions(cls, rows: object) -> object:
        if not isinstance(rows, list):
            return rows
        return [[_fraction(cell) for cell in row] if isinstance(row, list) else row for row in rows]

    @field_validator("pairwise")
    @classmethod
    def _reciprocal(cls, rows: list[list[float]]) -> list[list[float]]:
        problems = [
            f"row {i + 1}, column {j + 1} is {rows[i][j]:g}; "
            + ("make it 1" if i == j else f"row {j + 1}, column {i + 1} must then be {1 / rows[i][j]:.3g}")
            for i in range(len(rows))
            for j in range(i, len(rows))
            if abs(rows[i][j] * rows[j][i] - 1) > RECIPROCAL_TOLERANCE
        ]
        if problems:
            raise ValueError("\n".join(problems))
        return rows


def _fraction(cell: object) -> object:
    """YAML reads 1/3 as text."""
    above, _, below = cell.partition("/") if isinstance(cell, str) else ("", "", "")
    try:
        return float(above) / float(below)
    except (ValueError, ZeroDivisionError):
        return cell
