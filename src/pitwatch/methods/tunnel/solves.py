"""The 3D solves of one mode of a face, which are cached under its geometry and class of soil."""

from collections.abc import Callable
from dataclasses import asdict, astuple
from functools import cache, cached_property

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.face import Ground, Limit, NotSolved
from pitwatch.methods.tunnel.fela import Solution, solve_face
from pitwatch.methods.tunnel.plans import Plan, meshes_in_turn, solvable
from pitwatch.methods.tunnel.simplices import Mesh
from pitwatch.methods.tunnel.workspace import Arrays, Workspace

_LEAST_SPEED = 0.01


def _packed(*limits: Limit) -> Floats:
    return np.array([(*each.ground, *astuple(each)[1:]) for each in limits], float).reshape(-1, 7)


def _unpacked(rows: Floats) -> list[Limit]:
    return [Limit(Ground(*row[:3]), *row[3:]) for row in rows.tolist()]


class Solves:
    """Runs a plan's solves when they are first needed.

    Each is cached as it ends, so an interrupted run resumes. A solve that fails is cached as no result.
    """

    def __init__(self, plan: Plan, workspace: Workspace) -> None:
        self._plan, self._workspace, self._started = plan, workspace, 0

    @cached_property
    def limits(self) -> list[Limit]:
        """The limit pressures of the reference soils on the last mesh.

        The weakest soil may have no equilibrium, and is then left out. Any other failure gives an empty list.
        """
        weak, _, strong = self._plan.grounds
        if not self.steps or not (strongest := self._once("strong", strong)):
            return []
        return [*self._once("weak", weak), self.steps[-1], *strongest]

    @property
    def steps(self) -> list[Limit]:
        """The limit pressure of the middle reference soil on each mesh, from the coarsest to the finest."""
        return _unpacked(self._adapted["steps"])

    @property
    def elements(self) -> list[int]:
        """The number of tetrahedra in each of those meshes."""
        return list(self._adapted["elements"][:, 0])

    @property
    def velocity(self) -> Floats:
        """Distance ahead, depth, and forward and downward velocity of the centre plane's moving nodes."""
        return self._adapted["velocity"]

    def check(self, design_point: Ground) -> Limit | None:
        """A direct solve at the design point of the first run, so that a new target costs no new solve."""
        return next(iter(self._once("check", solvable(self._plan.face, design_point))), None)

    def _cached(self, part: str, compute: Callable[[], Arrays]) -> Arrays:
        # Faces of one plan share its solves, but each has a design point of its own.
        owner = {"name": self._workspace.name} if part == "check" else {}
        return self._workspace.cached(f"tunnel_{part}", asdict(self._plan) | owner, compute)

    def _solve(self, mesh: Mesh, ground: Ground) -> Solution:
        self._started += 1
        self._workspace.progress(
            f"{self._workspace.name}, {self._plan.mode.replace('_', '-')}: 3D solve {self._started} of at "
            f"most {self._plan.solves}, on {len(mesh.cells):,} tetrahedra"
        )
        return solve_face(mesh, self._plan.face, self._plan.mode, ground)

    def _once(self, part: str, ground: Ground) -> list[Limit]:
        def compute() -> Arrays:
            mesh = Mesh(self._adapted["points"], self._adapted["cells"])
            try:
                return {"limit": _packed(self._solve(mesh, ground).limit)}
            except NotSolved:
                return {"limit": _packed()}

        return _unpacked(self._cached(part, compute)["limit"])

    @cached_property
    def _adapted(self) -> Arrays:
        return self._cached("mesh", self._adapt)

    def _adapt(self) -> Arrays:
        plan, solve = self._plan, cache(self._solve)
        try:
            meshes = list(meshes_in_turn(plan, solve))
            solutions = [solve(mesh, plan.grounds[1]) for mesh in meshes]
        except NotSolved:
            return {"steps": _packed()}
        mesh, velocity = meshes[-1], solutions[-1].velocity
        shown = (mesh.nodes[:, 2] < 1e-7) & (np.linalg.norm(velocity, axis=1) > _LEAST_SPEED)
        return {
            "steps": _packed(*(solution.limit for solution in solutions)),
            "elements": np.array([[len(each.cells)] for each in meshes]),
            "points": mesh.points,
            "cells": mesh.cells,
            "velocity": np.hstack([plan.face.diameter_m * mesh.nodes[shown, :2], velocity[shown, :2]]),
        }
