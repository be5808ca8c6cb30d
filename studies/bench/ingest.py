"""Ingesting long-form inclinometer readings, against a bare pandas.read_csv of the same file."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import validated
from pitwatch.tasks.ingest.stages import STAGES
from pitwatch.tasks.stage import Context, InputFile
from studies.measuring.reporting import print_table, print_target

TUBES, DEPTHS = 50, 100
ROWS = (1_000_000, 10_000_000)
REPEATS = 3
WARM_UP = "small.csv"


def write_readings(path: Path, rows: int) -> None:
    """Simulated, in the order of a site's export: day by day, and tube by tube within a day."""
    days = rows // (TUBES * DEPTHS)
    day, tube, depth = (axis.ravel() for axis in np.indices((days, TUBES, DEPTHS)))
    deflection_mm = 30 * day / days * np.sin(np.pi * depth / DEPTHS) + np.random.default_rng(0).normal(
        0, 0.1, rows
    )
    table = {
        "instrument": pa.array([f"CX{number}" for number in range(1, TUBES + 1)]).take(tube),
        "time": np.datetime64("2023-01-01") + day,
        "depth_m": depth / 2,
        "deflection_mm": deflection_mm.round(2),
    }
    pyarrow.csv.write_csv(pa.table(table), path, pyarrow.csv.WriteOptions(quoting_style="none"))


def ingest(path: Path) -> pd.DataFrame:
    """The stage and the validation of its table, as a run does them."""
    stage = next(stage for stage in STAGES if stage.name == "inclinometers")
    content = path.read_bytes()
    file = InputFile("monitoring/inclinometers/all.csv", "", lambda: content)
    return validated(
        stage.name, stage.compute(Context(Project(), {"wall_tops": pd.DataFrame()}, (file,)))[stage.name]
    )


def measure(work: str, path: Path) -> tuple[float, ...]:
    """The least wall-clock seconds, CPU seconds and peak GB, each run in a process of its own."""
    command = [sys.executable, "-m", "studies.bench.ingest", work, str(path)]
    runs = [map(float, subprocess.check_output(command, text=True).split()) for _ in range(REPEATS)]
    return tuple(map(min, zip(*runs, strict=True)))


def report_own_use(work: str, path: Path) -> None:
    read = {"pandas": pd.read_csv, "pitwatch": ingest}[work]
    read(path.with_name(WARM_UP))
    clock, cpu = time.perf_counter(), time.process_time()
    rows = len(read(path))
    clock, cpu = time.perf_counter() - clock, time.process_time() - cpu
    assert rows in ROWS
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    print(clock, cpu, int(status["VmHWM"].split()[0]) * 1024 / 1e9)


def main() -> None:
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        # A first small file takes the imports that both libraries leave until they are needed.
        write_readings(Path(folder) / WARM_UP, TUBES * DEPTHS)
        for rows in ROWS:
            write_readings(path := Path(folder) / "all.csv", rows)
            results |= {(rows, work): measure(work, path) for work in ("pandas", "pitwatch")}
    print_table(
        ["Readings", "Reader", "Wall clock (s)", "CPU (s)", "Peak memory (GB)"],
        [
            (f"{rows:,}", work, *(f"{figure:.2f}" for figure in figures))
            for (rows, work), figures in results.items()
        ],
    )
    small, bare, large = (
        results[ROWS[0], "pitwatch"],
        results[ROWS[0], "pandas"],
        results[ROWS[1], "pitwatch"],
    )
    clock, cpu, growth = small[0] / bare[0], small[1] / bare[1], large[1] / small[1]
    print_target(
        "A million readings within 3 times pandas.read_csv, by the clock", f"{clock:.1f} times", clock <= 3
    )
    print_target("The same in CPU time", f"{cpu:.1f} times", cpu <= 3)
    print_target("Under 2 GB", f"{large[2]:.2f} GB", large[2] < 2)
    print_target("10 times the rows costs at most 12 times as much", f"{growth:.1f} times", growth <= 12)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        report_own_use(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
