"""Short constructors for table schemas. Each description is the column's entry in the reference."""

from collections.abc import Sequence
from datetime import datetime
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import pandera.pandas as pa
from pydantic import BaseModel

from pitwatch.schemas.summary import Record
from pitwatch.wording.text import Text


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
    """A column for each plain field of a record, so that the two cannot drift apart. A Text takes two."""
    dtypes = {
        str: "str",
        Text: "str",
        float: "float64",
        int: "int64",
        bool: "bool",
        datetime: "datetime64[us]",
    }
    columns = {}
    for key, field in record.model_fields.items():
        is_union = get_origin(field.annotation) in (Union, UnionType)
        kind, *others = get_args(field.annotation) if is_union else (field.annotation,)
        kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
        among = get_args(kind) if get_origin(kind) is Literal else ()
        if (without and key in without.model_fields) or not (dtype := "str" if among else dtypes.get(kind)):
            continue
        low, high = (
            next((getattr(m, end) for m in field.metadata if hasattr(m, end)), None) for end in ("ge", "le")
        )
        columns[renamed.get(key, key)] = pa.Column(
            "Int64" if kind is int and others else dtype,
            [pa.Check.isin(list(among))] if among else _within(low, high),
            nullable=NoneType in others,
            description=" ".join(str(field.description).split()).removesuffix("."),
        )
        if kind is Text:
            columns[f"{key}_zh"] = text("The same in Chinese", nullable=NoneType in others)
    return columns


def table_of(record: type[Record], *key: str) -> pa.DataFrameSchema:
    """The table that a record names, described by the record's own docstrings."""
    return table(record.table, " ".join(str(record.__doc__).split()), key, **columns_of(record))
