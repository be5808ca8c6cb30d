"""Installs the committed tree outside the checkout, by wheel and by git URL, and runs and prints the demo."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pypdfium2

from pitwatch.wording.text import translated
from studies.measuring.commands import scratch_folder
from studies.measuring.reporting import print_target
from studies.sites.folders import ROOT


def demo_runs(python: str, package: str, folder: Path) -> None:
    subprocess.run([python, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin/pip", "install", "-q", package], check=True, capture_output=True)
    version = subprocess.check_output([python, "--version"], text=True).strip()

    def check(what: str, *arguments: str) -> None:
        command = [folder / "bin/pitwatch", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=environment)
        clean = done.returncode == 0 and "Traceback" not in done.stderr and "Warning" not in done.stderr
        print_target(f"{what}, from a {folder.name} on {version}", f"exit {done.returncode}", clean)
        if not clean:
            raise SystemExit(done.stderr)

    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    shutil.copytree(next(folder.glob("lib/*/site-packages/pitwatch/data/demo")), folder / "pitwatch-demo")
    with (folder / "pitwatch-demo/project.yaml").open("a", encoding="utf-8") as keys:
        keys.write("language: zh\n")
    check("The demo in Chinese", "demo")
    check("Its PDFs", "report", "pitwatch-demo", "--pdf")
    (sheet,) = pypdfium2.PdfDocument(folder / "daily-sheet-000001.pdf")
    assert translated("Daily sheet", "zh") in sheet.get_textpage().get_text_range()


def main() -> None:
    """The git route uses OTHER_PYTHON, or else python3.13."""
    with scratch_folder() as scratch:
        subprocess.run(["git", "clone", "-q", ROOT, scratch / "clone"], check=True)
        build = [sys.executable, "-m", "build", "--outdir", scratch / "dist", scratch / "clone"]
        subprocess.run(build, check=True, capture_output=True, cwd=scratch)
        demo_runs(sys.executable, str(next(scratch.glob("dist/*.whl"))), scratch / "wheel")
        other = os.environ.get("OTHER_PYTHON") or shutil.which("python3.13")
        if not other or subprocess.run([other, "--version"], capture_output=True).returncode:
            print("- Python 3.13 was not found; set OTHER_PYTHON to check it")
            other = sys.executable
        demo_runs(other, f"git+{ROOT.as_uri()}", scratch / "git-URL")


if __name__ == "__main__":
    main()
