"""Short constructors for table schemas. Each description is the column's entry in the reference."""

from collections.abc import Sequence
from datetime import datetime
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin

import pandera.pandas as pa
from pydantic import BaseModel


def text(description: str, *, among: Sequence[str] = (), nullable: bool = False) -> pa.Column:
    checks = [pa.Check.isin(list(among))] if among else []
    return pa.Column("str", checks, nullable=nullable, description=description)


def _within(low: float | None, high: float | None) -> list[pa.Check]:
    return [check(bound) for check, bound in ((pa.Check.ge, low), (pa.Check.le, high)) if bound is not None]


def number(
    description: str, low: float | None = None, high: float | None = None, *, nullable: bool = False
) -> pa.Column:
    return pa.Column("float64", _within(low, high), nullable=nullable, description=description)


def integer(
    description: str, low: int | None = None, high: int | None = None, *, nullable: bool = False
) -> pa.Column:
    dtype = "Int64" if nullable else "int64"
    return pa.Column(dtype, _within(low, high), nullable=nullable, description=description)


def probability(description: str, *, nullable: bool = False) -> pa.Column:
    return number(description, 0, 1, nullable=nullable)


def flag(description: str) -> pa.Column:
    return pa.Column("bool", description=description)


def timestamp(description: str, *, nullable: bool = False) -> pa.Column:
    return pa.Column("datetime64[us]", nullable=nullable, description=description)


def table(
    name: str, description: str, key: Sequence[str] = (), /, **columns: pa.Column
) -> pa.DataFrameSchema:
    """A schema with exactly these columns. No two rows may share the values of `key`."""
    return pa.DataFrameSchema(
        columns, name=name, description=description, strict=True, unique=list(key) or None
    )


def columns_of(
    record: type[BaseModel], without: type[BaseModel] | None = None, **renamed: str
) -> dict[str, pa.Column]:
    """A column for each plain key of a block of `summary.json`, so that the two cannot drift apart."""
    dtypes = {str: "str", float: "float64", int: "Int64", bool: "bool", datetime: "datetime64[us]"}
    columns = {}
    for key, field in record.model_fields.items():
        kinds = (
            get_args(field.annotation)
            if get_origin(field.annotation) in (Union, UnionType)
            else (field.annotation,)
        )
        among = get_args(kinds[0]) if get_origin(kinds[0]) is Literal else ()
        is_left_out = without and key in without.model_fields
        if not is_left_out and (dtype := "str" if among else dtypes.get(kinds[0])):
            checks, description = (
                [pa.Check.isin(list(among))] if among else [],
                str(field.description).removesuffix("."),
            )
            columns[renamed.get(key, key)] = pa.Column(
                dtype, checks, nullable=NoneType in kinds, description=description
            )
    return columns
