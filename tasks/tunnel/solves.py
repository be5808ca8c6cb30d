"""The 3D solves of one mode of a face, kept in the store under its geometry and class of soil."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cache, cached_property

import numpy as np
import pandas as pd

from pitwatch.methods.tunnel.face import Ground, Limit, NotSolved
from pitwatch.methods.tunnel.fela import Solution, solve_face
from pitwatch.methods.tunnel.plans import Plan, meshes_in_turn, solvable
from pitwatch.methods.tunnel.simplices import Mesh
from pitwatch.tasks.stage import Context, Frames

_SLOPES = ("per_unit_weight", "per_kpa", "per_degree")
_LEAST_SPEED = 0.01


def _frame(limits: list[Limit]) -> pd.DataFrame:
    rows = [(*each.ground, each.pressure_kpa, *(getattr(each, name) for name in _SLOPES)) for each in limits]
    return pd.DataFrame(rows, columns=[*Ground._fields, "effective_kpa", *_SLOPES], dtype=float)


def _limits(frame: pd.DataFrame) -> list[Limit]:
    rows = frame[[*Ground._fields, "effective_kpa", *_SLOPES]].to_numpy().tolist()
    return [Limit(Ground(*row[:3]), *row[3:]) for row in rows]


class Solves:
    """Each part is kept as it ends, so an interrupted run resumes. A solve that fails is kept as no rows."""

    def __init__(self, context: Context, name: str, plan: Plan) -> None:
        self._context, self._name, self.plan = context, name, plan
        self._started = 0

    @cached_property
    def limits(self) -> list[Limit]:
        """On the last mesh. The weakest soil may have no equilibrium; any other failure leaves none."""
        weak, _, strong = self.plan.grounds
        if self._adapted["steps"].empty or not (strongest := self._once("strong", strong)):
            return []
        return [*self._once("weak", weak), _limits(self._adapted["steps"])[-1], *strongest]

    @property
    def refinement(self) -> pd.DataFrame:
        steps = self._adapted["steps"].drop(columns=list(_SLOPES))
        return steps.assign(step=range(len(steps)), change_kpa=steps.effective_kpa.diff())

    @property
    def velocity(self) -> pd.DataFrame:
        return self._adapted["velocity"]

    def check(self, design_point: Ground) -> Limit | None:
        """A solve at the design point of the first run, so that new targets or scatter cost none."""
        return next(iter(self._once("check", solvable(self.plan.face, design_point))), None)

    def _kept(self, part: str, compute: Callable[[], Frames]) -> Frames:
        # Faces of one plan share its solves, but each has a design point of its own.
        owner = {"name": self._name} if part == "check" else {}
        return self._context.memo(f"tunnel_{part}", asdict(self.plan) | owner, compute)

    def _solve(self, mesh: Mesh, ground: Ground) -> Solution:
        self._started += 1
        self._context.progress(
            f"{self._name}, {self.plan.mode.replace('_', '-')}: 3D solve {self._started} of at most "
            f"{self.plan.solves}, on {len(mesh.cells):,} tetrahedra"
        )
        return solve_face(mesh, self.plan.face, self.plan.mode, ground)

    def _once(self, part: str, ground: Ground) -> list[Limit]:
        def compute() -> Frames:
            mesh = Mesh(self._adapted["points"].to_numpy(), self._adapted["cells"].to_numpy())
            try:
                return {"limit": _frame([self._solve(mesh, ground).limit])}
            except NotSolved:
                return {"limit": _frame([])}

        return _limits(self._kept(part, compute)["limit"])

    @cached_property
    def _adapted(self) -> Frames:
        return self._kept("mesh", self._adapt)

    def _adapt(self) -> Frames:
        solve = cache(self._solve)
        try:
            steps = [(mesh, solve(mesh, self.plan.grounds[1])) for mesh in meshes_in_turn(self.plan, solve)]
        except NotSolved:
            return {"steps": _frame([])}
        mesh, velocity = steps[-1][0], steps[-1][1].velocity
        shown = (mesh.nodes[:, 2] < 1e-7) & (np.linalg.norm(velocity, axis=1) > _LEAST_SPEED)
        return {
            "steps": _frame([solution.limit for _, solution in steps]).assign(
                elements=[len(each.cells) for each, _ in steps]
            ),
            "points": pd.DataFrame(mesh.points, columns=["ahead", "depth", "across"]),
            "cells": pd.DataFrame(mesh.cells, columns=list("abcd")),
            "velocity": pd.DataFrame(
                np.hstack([self.plan.face.diameter_m * mesh.nodes[shown, :2], velocity[shown, :2]]),
                columns=["ahead_m", "depth_m", "forward", "downward"],
            ),
        }
