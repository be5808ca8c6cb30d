"""What every study prints with."""

import time
from collections.abc import Callable, Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, ready for the docs."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(str(cell) for cell in row) + " |")
    print()


def print_target(description: str, measured: str, met: bool) -> None:
    print(f"- {description}: {measured} ({'met' if met else 'MISSED'})")


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall-clock time of several runs, which is the one that other processes disturbed least."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)
