"""Runs studies: `python -m studies validate|bench [NAME ...]`.

A study is a module whose `main()` prints its figures. Each runs in its own process, so that one's imports
and memory are not counted against another. What it prints is kept in `build/studies/`.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent


def main(kind: str, *names: str) -> int:
    reports = ROOT.parent / "build" / "studies"
    reports.mkdir(parents=True, exist_ok=True)
    failed = []
    for name in names or sorted(path.stem for path in (ROOT / kind).glob("[!_]*.py")):
        print(f"\n## {kind} {name}\n", flush=True)
        command = [sys.executable, "-u", "-m", f"studies.{kind}.{name}"]
        with (
            (reports / f"{kind}-{name}.md").open("w", encoding="utf-8") as report,
            subprocess.Popen(
                command, stdout=subprocess.PIPE, text=True, env={**os.environ, "DO_NOT_TRACK": "1"}
            ) as study,
        ):
            for line in study.stdout or ():
                print(line, end="", flush=True)
                report.write(line)
        if study.returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
