"""A column of text cells. Long columns repeat a few texts, so each text is kept, and judged, once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Array = NDArray[Any]
SPACES = " \t\n\xa0\u3000\u200b"


@dataclass(frozen=True, eq=False)
class Cells:
    codes: Array
    texts: pa.StringArray
    """By code. Some may be unused, and some may repeat."""

    @classmethod
    def of(cls, texts: Sequence[str] | pa.Array) -> "Cells":
        encoded = pc.dictionary_encode(texts if isinstance(texts, pa.Array) else pa.array(texts, pa.string()))
        return cls(encoded.indices.to_numpy(), pc.utf8_trim(encoded.dictionary, SPACES))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        if len(parts) == 1:
            return parts[0]
        codes, start, offset = np.empty(sum(map(len, parts)), np.int32), 0, 0
        for part in parts:
            np.add(part.codes, offset, out=codes[start : start + len(part)])
            start, offset = start + len(part), offset + len(part.texts)
        return cls(codes, pa.concat_arrays([part.texts for part in parts]))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, part: slice | Array) -> "Cells":
        return Cells(self.codes[part], self.texts)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts.take(self.codes).to_pylist())

    def at(self, index: int | np.integer) -> str:
        return self.texts[int(self.codes[index])].as_py()

    def spread(self, by_text: Array) -> Array:
        """A result for each text, as one for each cell."""
        return by_text.take(self.codes)

    def where(self, by_text: Array | pa.BooleanArray) -> Array:
        """`spread` for a test, which is often true of no cell or of all."""
        by_text = np.asarray(by_text, bool)
        if not by_text.any():
            return np.zeros(len(self), bool)
        used = by_text[self.used]
        if not used.any() or used.all():
            return np.full(len(self), bool(used.any()))
        return self.spread(by_text)

    @cached_property
    def used(self) -> Array:
        used = np.zeros(len(self.texts), bool)
        used[self.codes] = True
        return used

    def equal(self, text: str) -> Array:
        return self.where(pc.equal(self.texts, text))

    def blank(self) -> Array:
        return self.equal("")

    def matching(self, pattern: str) -> Array:
        return self.where(pc.match_substring_regex(self.texts, pattern))

    def distinct(self) -> tuple[Array, list[str]]:
        """Each cell's index among the distinct texts, and those texts."""
        encoded = pc.dictionary_encode(self.texts.filter(self.used))
        index = np.zeros(len(self.texts), np.int32)
        index[self.used] = encoded.indices.to_numpy()
        return self.spread(index), encoded.dictionary.to_pylist()
