"""Mutates AGS, logger, CSV and workbook files at random, and reads each under caps on memory and time."""

import io
import re
import resource
import signal
import zipfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import openpyxl

from pitwatch.intake.alone import read_alone
from pitwatch.intake.files import UNFORESEEN
from pitwatch.schemas.project.files import FileRule
from studies.measuring.mangling import PIECES, mangled
from studies.measuring.reporting import print_table, print_target
from studies.sites.folders import FIELD_DATA, ROOT

TRIALS = 5000
MOST_BYTES, MOST_SECONDS = 4 * 2**30, 20


class Hung(BaseException):
    pass


def seeds():
    """The documented layouts, as text and as workbooks, and the field files of lab results."""
    page = (ROOT / "docs/inputs.md").read_text(encoding="utf-8")
    for table, text in re.findall(r"```csv \S*?(\w+)/[^/\s]+\n(.*?)```", page, re.DOTALL):
        yield table, text.encode()
        book = openpyxl.Workbook()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save(content := io.BytesIO())
        yield table, content.getvalue()
    for path in sorted(FIELD_DATA.rglob("*")):
        if path.suffix.lower() in (".xls", ".ags") and path.stat().st_size < 100_000:
            yield "lab", path.read_bytes()


def mutated(content, rng):
    def edited(text):
        edits = [
            (rng.integers(9999), rng.integers(4), PIECES[rng.integers(len(PIECES))])
            for _ in range(rng.integers(1, 5))
        ]
        return mangled(text.decode(errors="replace"), edits)

    if content.startswith(b"PK") and rng.random() < 0.8:
        with (
            zipfile.ZipFile(io.BytesIO(content)) as source,
            zipfile.ZipFile(packed := io.BytesIO(), "w") as target,
        ):
            chosen = rng.choice(
                [name for name in source.namelist() if name.startswith("xl/w") or "shared" in name]
            )
            for name in source.namelist():
                target.writestr(name, edited(source.read(name)) if name == chosen else source.read(name))
        return packed.getvalue()
    if content.startswith((b"PK", b"\xd0\xcf")):
        changed = np.frombuffer(content, np.uint8).copy()
        changed[rng.integers(len(changed), size=8)] = rng.integers(256, size=8)
        return changed.tobytes()
    return edited(content)


def hang(*_):
    raise Hung


def trials(seed):
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGALRM, hang)
    rng, known, ends = np.random.default_rng(seed), list(seeds()), Counter()
    for _ in range(TRIALS):
        table, content = known[rng.integers(len(known))]
        content = mutated(content, rng)
        signal.alarm(MOST_SECONDS)
        try:
            rows, findings, _ = read_alone({"file": content.__bytes__}, table, FileRule())
            unforeseen = [each.message for each in findings if UNFORESEEN.en in each.message]
            ends[unforeseen[0] if unforeseen else "read" if len(rows) else "refused"] += 1
        except (Exception, Hung) as error:
            ends[f"raised {error!r:.100}"] += 1
        signal.alarm(0)
    return ends


def main():
    with ProcessPoolExecutor(2) as pool:
        ends = sum(pool.map(trials, (0, 1)), Counter())
    print_table(("Outcome", "Files"), ends.most_common())
    raised = sum(count for end, count in ends.items() if end.startswith("raised"))
    print_target("No traceback and no hang", f"{raised} of {ends.total()}", not raised)


if __name__ == "__main__":
    main()
