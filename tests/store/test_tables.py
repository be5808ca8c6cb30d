"""The short cuts in checking and reading tables change no answer."""

import pandas as pd
import pandera.pandas as pa
import pytest

from pitwatch.schemas.tables import SCHEMAS, conformed, is_plainly_valid, validated
from pitwatch.schemas.tables.columns import integer, number, table, text, timestamp
from pitwatch.store import parquet

SCHEMA = table(
    "sample",
    "",
    ["name"],
    name=text(""),
    kind=text("", among=["a", "b"], nullable=True),
    share=number("", 0, 1),
    count=integer("", 1, nullable=True),
    time=timestamp(""),
)
GOOD = {"name": "one", "kind": "a", "share": 0.0, "count": 1, "time": pd.Timestamp("2026-03-01")}


@pytest.mark.parametrize(
    ("change", "is_valid"),
    [
        ({"share": 1.0}, True),
        ({"kind": None, "count": None}, True),
        ({"name": "one"}, False),
        ({"name": None}, False),
        ({"kind": "c"}, False),
        ({"share": -1e-12}, False),
        ({"share": float("inf")}, False),
        ({"share": float("nan")}, False),
        ({"count": 0}, False),
        ({"time": None}, False),
    ],
)
def test_the_quick_check_agrees_with_pandera(monkeypatch, change, is_valid):
    monkeypatch.setitem(SCHEMAS, "sample", SCHEMA)
    frame = conformed(SCHEMA, [GOOD, GOOD | {"name": "two"} | change])
    assert is_plainly_valid(SCHEMA, frame) == is_valid
    if is_valid:
        SCHEMA.validate(frame)
    else:
        with pytest.raises(pa.errors.SchemaError):
            validated("sample", frame)


def test_a_check_of_another_kind_is_left_to_pandera():
    schema = table("sample", "", share=pa.Column("float64", pa.Check.gt(0)))
    assert not is_plainly_valid(schema, conformed(schema, [{"share": 1.0}]))


def test_a_change_to_a_decoded_table_reaches_no_other_reader():
    content = parquet.encode(conformed(SCHEMA, [GOOD]))
    changed = parquet.decode(content)
    changed.loc[0, ["name", "share", "count"]] = ["other", 0.5, 2]
    changed["more"] = 1
    assert parquet.encode(parquet.decode(content)) == content
