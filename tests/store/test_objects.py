import gzip

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitwatch.schemas.tables import SCHEMAS, typed
from pitwatch.store import parquet
from pitwatch.store.atomic import replace_folder
from pitwatch.store.errors import Damaged
from pitwatch.store.hashing import read_sealed, sealed
from pitwatch.store.objects import Objects


def every_flip(content):
    for bit in range(8 * len(content)):
        flipped = bytearray(content)
        flipped[bit // 8] ^= 1 << bit % 8
        yield bytes(flipped)


@given(st.binary(max_size=300))
def test_what_is_put_comes_back(tmp_path_factory, content):
    folder = tmp_path_factory.mktemp("objects")
    objects = Objects(folder, folder)
    assert objects.get(objects.put(content)) == content


def test_a_stored_input_opens_with_plain_gzip_and_shows_every_flipped_bit(tmp_path):
    objects = Objects(tmp_path, tmp_path)
    name = objects.put(b"depth,value\n1,2\n")
    path = objects.find(name)
    whole = path.read_bytes()
    assert gzip.decompress(whole) == b"depth,value\n1,2\n"
    for flipped in every_flip(whole):
        path.write_bytes(flipped)
        assert not objects.intact(name)
    objects.put(b"depth,value\n1,2\n")
    assert path.read_bytes() == whole


def test_a_sealed_record_shows_every_flipped_bit(tmp_path):
    path, content = tmp_path / "record.json", sealed({"name": "东", "value": 1.5e-7})
    path.write_bytes(content)
    assert read_sealed(path) == {"name": "东", "value": 1.5e-7}
    for flipped in every_flip(content):
        path.write_bytes(flipped)
        with pytest.raises(Damaged):
            read_sealed(path)


def test_a_name_cannot_lead_out_of_the_store(tmp_path):
    with pytest.raises(Damaged):
        Objects(tmp_path, tmp_path).get("../project")


def test_equal_frames_give_equal_bytes():
    whole = pd.DataFrame({"name": [f"tube {n % 7}" for n in range(5000)], "value": range(5000)})
    pieces = pd.concat([whole[:1234], whole[1234:]])
    assert parquet.encode(pieces) == parquet.encode(whole)


def test_every_empty_table_keeps_its_types():
    for name in SCHEMAS:
        pd.testing.assert_frame_equal(parquet.decode(parquet.encode(typed(name))), typed(name))


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_folder_is_replaced(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr("pitwatch.store.atomic._exchange", lambda one, other: False)
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.txt").touch()
    replace_folder(tmp_path / "new", tmp_path / "old", tmp_path / "scratch")
    assert [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.txt")] == ["old/new.txt"]
