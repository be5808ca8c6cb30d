"""What a year of daily runs of one small project takes on disk."""

from collections.abc import Iterable
from pathlib import Path

import pitwatch
from pitwatch.store import snapshot
from pitwatch.store.prune import prune
from pitwatch.store.results import Store
from studies.measuring.commands import scratch_folder
from studies.measuring.reporting import print_table, print_target
from studies.sites.small import add_survey, write_small_site

DAYS = 365


def megabytes(paths: Iterable[Path]) -> float:
    return sum(path.stat().st_size for path in set(paths) if path.is_file()) / 1e6


def main() -> None:
    snapshot.STILL_SECONDS = 0
    with scratch_folder() as scratch:
        site = write_small_site(scratch / "site", days=0)
        for day in range(DAYS):
            add_survey(site, day)
            last = pitwatch.run(site).manifest
        store = Store.of(site)
        final = megabytes([*(site / name for name in last.inputs), *store.latest.glob("*.parquet")])
        runs = [store.runs.read(link) for link in store.runs.links()]
        parts = {
            "Inputs": [store.objects.find(name) for run in runs for name in run.inputs.values()],
            "Tables": [store.objects.find(name) for run in runs for name in run.tables.values()],
            "Reports": [store.objects.find(run.outputs["report.html"]) for run in runs],
            "Manifests": list(store.runs.folder.iterdir()),
        }
        whole = megabytes(store.folder.rglob("*"))
        rows = [(name, megabytes(paths)) for name, paths in parts.items()]
        rows.append(("Cache and the rest", whole - sum(size for _, size in rows)))
        print_table(["Kept for every run", "MB"], [(name, f"{size:.1f}") for name, size in rows])
        measured = f"{whole:.0f} MB against {final:.2f} MB, {whole / final:.0f} times"
        print_target("A year takes under 5 times the final inputs and tables", measured, whole < 5 * final)
        prune(store, 30)
        print(f"- After `prune --keep 30`: {megabytes(store.folder.rglob('*')):.0f} MB")


if __name__ == "__main__":
    main()
