"""Frames to Parquet bytes and back. Equal frames give equal bytes."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

_SMALL_BYTES = 20_000


def encode(frame: pd.DataFrame) -> bytes:
    return _encode(frame) if len(frame) else _encode_empty(tuple(frame.dtypes.items()))


@lru_cache(256)
def _encode_empty(columns: tuple[tuple[Any, Any], ...]) -> bytes:
    """Every wall gives the same empty tables."""
    return _encode(pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in columns}))


def _encode(frame: pd.DataFrame) -> bytes:
    # Page boundaries follow a column's chunks, which depend on how the frame was put together.
    table = pa.Table.from_pandas(frame, preserve_index=False).combine_chunks()
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def decode(content: bytes) -> pd.DataFrame:
    """A run reads the same small tables many times, so they are kept, and each reader gets a copy."""
    return _decode_once(content).copy(deep=False) if len(content) < _SMALL_BYTES else _decode(content)


def _decode(content: bytes) -> pd.DataFrame:
    is_large = len(content) >= _SMALL_BYTES
    return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=is_large).to_pandas(use_threads=is_large)


_decode_once = lru_cache(256)(_decode)


def stacked(parts: Iterable[bytes]) -> bytes:
    tables = (pq.ParquetFile(pa.BufferReader(part)).read(use_threads=False) for part in parts)
    return encode(pa.concat_tables(tables).to_pandas())
