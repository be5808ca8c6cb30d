import os
import sys
import threading
import time

import pytest

from pitwatch.store import snapshot
from pitwatch.store.snapshot import Snapshot, list_files

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's leases and special files")


def taken(folder):
    shot = Snapshot()
    shot.take(folder, ["lab"])
    return shot


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "lab").mkdir()
    return tmp_path / "lab"


def test_incidental_files_are_left_out(lab):
    (lab / "2026").mkdir()
    for name in ("a.csv", "2026/b.csv", "~$a.xlsx", ".DS_Store", "Thumbs.db", "c.csv.part"):
        (lab / name).touch()
    assert sorted(list_files(lab.parent, ["./lab/", "absent"])) == ["lab/2026/b.csv", "lab/a.csv"]


def test_a_file_being_copied_is_read_only_when_whole(lab, monkeypatch):
    monkeypatch.setattr(snapshot, "STILL_SECONDS", 1.0)
    (lab / "a.csv").touch()

    def copy_slowly():
        for _ in range(10):
            with (lab / "a.csv").open("ab") as file:
                file.write(b"row\n")
            time.sleep(0.05)

    copying = threading.Thread(target=copy_slowly)
    copying.start()
    assert taken(lab.parent).contents == {"lab/a.csv": b"row\n" * 10}
    copying.join()


@linux_only
def test_a_stalled_copy_is_reported_and_not_read(lab, monkeypatch):
    monkeypatch.setattr(snapshot, "LONGEST_WAIT_SECONDS", 0.2)
    with (lab / "a.csv").open("wb", buffering=0) as file:
        file.write(b"half a ro")
        shot = taken(lab.parent)
    assert not shot.contents
    assert "still being written" in shot.unread["lab/a.csv"]


@linux_only
def test_odd_files_are_reported_and_loops_end(lab, monkeypatch):
    monkeypatch.setattr(snapshot, "LARGEST_FILE_BYTES", 5)
    os.mkfifo(lab / "pipe.csv")
    (lab / "dangling.csv").symlink_to("nowhere")
    (lab / "loop").symlink_to(lab)
    (lab / "large.csv").write_bytes(b"123456")
    (lab / os.fsdecode(b"\xb2\xe2.csv")).write_bytes(b"ok")
    shot = taken(lab.parent)
    assert sorted(shot.unread) == ["lab/dangling.csv", "lab/large.csv", "lab/pipe.csv"]
    assert shot.contents == {"lab/\\xb2\\xe2.csv": b"ok"}
