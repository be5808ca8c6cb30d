"""Installs the committed tree outside the checkout, from a wheel and from a git URL, and runs the demo."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from studies.measuring.commands import scratch_folder
from studies.measuring.reporting import print_target
from studies.sites.folders import ROOT


def demo_runs(python: str, package: str, folder: Path) -> None:
    subprocess.run([python, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin/pip", "install", "-q", package], check=True, capture_output=True)
    version = subprocess.check_output([python, "--version"], text=True).strip()
    demo = subprocess.run([folder / "bin/pitwatch", "demo"], cwd=folder, capture_output=True, text=True)
    clean = demo.returncode == 0 and "Traceback" not in demo.stderr and "Warning" not in demo.stderr
    print_target(f"`pitwatch demo` from a {folder.name}, {version}", f"exit {demo.returncode}", clean)
    if not clean:
        raise SystemExit(demo.stderr)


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
