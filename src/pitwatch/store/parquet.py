"""Frames to Parquet bytes and back. Equal frames give equal bytes."""

from collections.abc import Iterable

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def encode(frame: pd.DataFrame) -> bytes:
    # Page boundaries follow a column's chunks, which depend on how the frame was put together.
    table = pa.Table.from_pandas(frame, preserve_index=False).combine_chunks()
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def decode(content: bytes) -> pd.DataFrame:
    return pq.ParquetFile(pa.BufferReader(content)).read().to_pandas()


def stacked(parts: Iterable[bytes]) -> bytes:
    tables = (pq.ParquetFile(pa.BufferReader(part)).read(use_threads=False) for part in parts)
    return encode(pa.concat_tables(tables).to_pandas())
