"""The faces of Ji et al. (2021), and a way to run them that keeps each 3D solve under build/."""

import ast
import hashlib
import json
import time
from dataclasses import astuple
from pathlib import Path
from unittest import mock

import clarabel
import numpy as np

from pitwatch.methods.tunnel import conic, face, fela, simplices, virtual_work
from pitwatch.methods.tunnel import solves as tunnel_solves
from pitwatch.methods.tunnel.face import Ground, Limit
from pitwatch.tasks.soils import stages as soil_parameters
from pitwatch.tasks.tunnel import stages as tunnel
from studies.measuring.one_stage import run_stage
from studies.sites.folders import ROOT, project_keys

CACHE = ROOT / "build" / "tunnel-solves"
BETAS = (2.0, 2.5, 3.0, 3.8)
TABLE_1 = {
    # (c, phi): {cover in diameters: (FLAC3D, OptumG3)}
    (7, 17): {0.6: (36.8, 38.6), 0.8: (37.2, 39.5), 1.0: (37.3, 40.1), 1.5: (37.3, 41.0), 2.0: (37.4, 41.4)},
    (10, 25): {0.6: (11.7, 13.2), 0.8: (12.1, 13.3), 1.0: (12.2, 13.1), 1.5: (12.2, 12.9), 2.0: (12.2, 13.0)},
}
TABLE_3 = {
    ("normal", 0.0): (59.07, 64.60, 71.28, 82.79),
    ("lognormal", 0.0): (57.78, 62.46, 67.17, 75.28),
    ("normal", -0.5): (53.59, 58.01, 62.64, 70.70),
    ("lognormal", -0.5): (58.2, 62.62, 67.23, 66.36),
}


def scatter(mean, cov, distribution="normal"):
    return {"mean": mean, "sd": cov * mean, "distribution": distribution}


def paper_clay(distribution="normal", correlation=0.0):
    return {
        "c_kpa": scatter(7, 0.2, distribution),
        "phi_deg": scatter(17, 0.1, distribution),
        "c_phi_correlation": correlation,
    }


SAND = {"c_kpa": 0, "phi_deg": scatter(30, 0.1)}
UNDRAINED_CLAY = {"unit_weight_kn_m3": 25, "c_kpa": scatter(30, 0.1), "phi_deg": 0}


def undrained_bounds(cover):
    """On the stability number: the stress fields of Davis et al. (1980), and a rigid quarter torus."""
    ratio = 2 * cover + 1
    return max(2 + 2 * np.log(ratio), 4 * np.log(ratio)), np.pi * (ratio + 0.5 / ratio)


def run_face(soil=None, *, context=None, **keys):
    """The tables and context of data/tunnel, with these changes to its soil and its face."""
    project = project_keys("tunnel")
    project["soils"]["clay"].update(soil or {})
    project["tunnel_faces"][0].update(keys)
    soil_tables, _ = run_stage(soil_parameters.STAGES[0], project)
    return run_stage(tunnel.STAGES[0], project, soil_tables, **context or {})


class MemoInMemory(dict):
    def __call__(self, name, key, compute):
        address = json.dumps([name, key], sort_keys=True)
        if address not in self:
            self[address] = compute()
        return self[address]


class KeptSolves:
    """`solve_face`, kept under its arguments and the solver's code. `seconds` has each solve's CPU time."""

    def __init__(self, reuse=True):
        self.reuse, self.seconds = reuse, []
        sources = (
            Path(module.__file__).read_text() for module in (conic, face, fela, simplices, virtual_work)
        )
        self._code = clarabel.__version__ + "".join(ast.dump(ast.parse(source)) for source in sources)

    def __call__(self, mesh, tunnel_face, mode, ground):
        numbers = np.array([*astuple(tunnel_face), *ground], float)
        parts = (
            self._code.encode(),
            mode.encode(),
            mesh.points.tobytes(),
            mesh.cells.tobytes(),
            numbers.tobytes(),
        )
        path = CACHE / f"{hashlib.sha256(b''.join(parts)).hexdigest()}.npz"
        if not (self.reuse and path.exists()):
            start = time.process_time()
            solution = fela.solve_face(mesh, tunnel_face, mode, ground)
            CACHE.mkdir(parents=True, exist_ok=True)
            seconds = time.process_time() - start
            np.savez(path, limit=astuple(solution.limit)[1:], velocity=solution.velocity, seconds=seconds)
        with np.load(path) as kept:
            self.seconds.append(float(kept["seconds"]))
            return fela.Solution(Limit(Ground(*ground), *kept["limit"].tolist()), kept["velocity"])

    def in_the_stage(self):
        return mock.patch.object(tunnel_solves, "solve_face", self)
