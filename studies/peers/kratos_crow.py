"""A drained Mohr-Coulomb wall in Kratos GeoMechanics, on our grid.

The water must stand level on both sides, so that the model can be one of buoyant weights. Units are kN and m.
"""

import json
import math
import tempfile
from pathlib import Path

import KratosMultiphysics as Kratos
import KratosMultiphysics.GeoMechanicsApplication as Geo
import KratosMultiphysics.LinearSolversApplication
import KratosMultiphysics.StructuralMechanicsApplication as Structural
import numpy as np
from KratosMultiphysics.GeoMechanicsApplication.geomechanics_solvers_wrapper import CreateSolver

from pitwatch.methods.hardening.assembly import NODES
from pitwatch.methods.hardening.elements import Elements
from pitwatch.methods.hardening.ground import LEAST_COHESION_KPA, effective_at_rest_kpa

AXIAL_KN_PER_M = 4.158e6
SOLVER = {
    "solver_type": "U_Pw",
    "model_part_name": "Pit",
    "domain_size": 2,
    "model_import_settings": {"input_type": "use_input_model_part"},
    "time_stepping": {"time_step": 1.0},
    "solution_type": "static",
    "scheme_type": "newmark",
    "rotation_dofs": True,
    "strategy_type": "quasi_newton",
    "quasi_newton_type": "lbfgs",
    "quasi_newton_max_rank": 20,
    "convergence_criterion": "residual_criterion",
    "residual_relative_tolerance": 1e-2,
    "max_iterations": 300,
    "problem_domain_sub_model_part_list": ["All"],
    "body_domain_sub_model_part_list": ["All"],
    "linear_solver_settings": {"solver_type": "LinearSolversApplication.sparse_lu", "scaling": True},
}
DRY = {
    "GEO_DRAINAGE_TYPE": "CONSTANT_PW_FIELD",
    "BIOT_COEFFICIENT": 1.0,
    "RETENTION_LAW": "SaturatedLaw",
    "SATURATED_SATURATION": 1.0,
}
NO_DILATION = {"GEO_ENABLE_TENSION_CUT_OFF": False, "GEO_DILATANCY_ANGLE": 0.0}


def _materials(wall):
    """By number: each soil above the water, below it and at the wall; then the wall, and the support."""
    laws = []
    for soil in wall.soils:
        e_kpa, phi, weight = 1000 * soil.e_mpa.mean, soil.phi_deg.mean, soil.unit_weight_kn_m3.mean
        for own in (weight, weight - wall.water_kn_m3):
            values = {
                "DENSITY_SOLID": own,
                "DENSITY_WATER": 0.0,
                "POROSITY": 0.0,
                "BULK_MODULUS_SOLID": 1e10,
                "BULK_MODULUS_FLUID": 2e6,
            }
            values |= {
                "YOUNG_MODULUS": e_kpa,
                "POISSON_RATIO": soil.poisson.mean,
                "GEO_COHESION": max(LEAST_COHESION_KPA, soil.c_kpa.mean),
            }
            laws.append(
                ("GeoMohrCoulombLawPlaneStrain", DRY | NO_DILATION | values | {"GEO_FRICTION_ANGLE": phi})
            )
        shear, share = (
            e_kpa / (2 + 2 * soil.poisson.mean),
            math.tan(math.radians(soil.wall_friction_deg)) / math.tan(math.radians(phi)),
        )
        values = {
            "INTERFACE_NORMAL_STIFFNESS": 10 * shear,
            "INTERFACE_SHEAR_STIFFNESS": shear,
            "GEO_COHESION": share * soil.c_kpa.mean,
        }
        laws.append(
            (
                "GeoInterfaceCoulombLawPlaneStrain",
                DRY | NO_DILATION | values | {"GEO_FRICTION_ANGLE": float(soil.wall_friction_deg)},
            )
        )
    thickness_m = math.sqrt(12 * wall.ei_knm2_per_m / AXIAL_KN_PER_M)
    values = {"YOUNG_MODULUS": AXIAL_KN_PER_M / thickness_m, "POISSON_RATIO": 0.0, "THICKNESS": thickness_m}
    laws.append(
        (
            "TimoshenkoBeamPlaneStrainElasticConstitutiveLaw",
            values | {"THICKNESS_EFFECTIVE_Y": 1e4, "DENSITY": 0.0},
        )
    )
    laws.append(
        (
            "TrussConstitutiveLaw",
            {"YOUNG_MODULUS": wall.supports[0].stiffness_kn_m_per_m.mean, "CROSS_AREA": 1.0, "DENSITY": 0.0},
        )
    )
    return [
        {
            "model_part_name": f"Pit.M{number}",
            "properties_id": number,
            "Material": {"constitutive_law": {"name": name}, "Variables": values},
        }
        for number, (name, values) in enumerate(laws)
    ]


class KratosWall:
    """With one support. Building it is not part of what is timed."""

    def __init__(self, wall, grid):
        Kratos.Logger.GetDefaultOutput().SetSeverity(Kratos.Logger.Severity.WARNING)
        Kratos.ParallelUtilities.SetNumThreads(1)
        self.wall, self.ours, self.model, self._nodes = wall, Elements(grid), Kratos.Model(), {}
        materials = _materials(wall)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "materials.json").write_text(json.dumps({"properties": materials}))
            settings = SOLVER | {"material_import_settings": {"materials_filename": str(path)}}
            problem = {
                "problem_data": {"parallel_type": "OpenMP", "start_time": 0.0, "end_time": 9.0},
                "solver_settings": settings,
            }
            self.solver = CreateSolver(self.model, Kratos.Parameters(json.dumps(problem)))
            self.solver.AddVariables()
            self.pit = self.model["Pit"]
            self._parts = [self.pit.CreateSubModelPart(f"M{number}") for number in range(len(materials))]
            for number in range(len(materials)):
                self.pit.CreateNewProperties(number)
            self._build()
            self.solver.PrepareModelPart()
        self.solver.GetComputingModelPart().AddConditions([each.Id for each in self.pit.Conditions])
        self.solver.AddDofs()
        self._start_at_rest()
        self.solver.Initialize()

    def _node(self, row, column, side=0):
        """`side` is -1 behind the wall, 0 on it and 1 in front."""
        grid = self.ours.grid
        is_cut = column == 2 * grid.wall_column and row < 2 * grid.toe_row
        key = row, column, side if is_cut else abs(side)
        if key not in self._nodes:
            x_m, depth_m = self.ours.node_x_m[column], self.ours.node_depth_m[row]
            self._nodes[key] = self.pit.CreateNewNode(self.pit.NumberOfNodes() + 1, x_m, -depth_m, 0.0)
        return self._nodes[key].Id

    def _add(self, name, nodes, material):
        self._parts[material].AddNodes(nodes)
        return self._parts[material].CreateNewElement(
            name, self.pit.NumberOfElements() + 1, nodes, self.pit.GetProperties(material)
        )

    def _build(self):
        wall, ours, grid, centre = self.wall, self.ours, self.ours.grid, 2 * self.ours.grid.wall_column
        self.soil, self.dug, self.loads, self.beams = [], [], [], []
        for x_m, depth_m, (row, column) in zip(
            ours.x_m, ours.depth_m, np.ndindex(len(grid.depths_m) - 1, len(grid.x_m) - 1), strict=True
        ):
            side, material = int(np.sign(x_m)), 3 * int(wall.soil_at(np.array([depth_m]))[0])
            nodes = [
                self._node(2 * row + 1 - down, 2 * column + 1 + across, side)
                for across, down in NODES.tolist()
            ]
            own = [
                self._add(
                    "SmallStrainUPwDiffOrderElement2D8N", nodes, material + int(depth_m > wall.water_depth_m)
                )
            ]
            self.soil += own
            if row < grid.toe_row and column - grid.wall_column in (-1, 0):
                rows = [2 * row + each for each in ((0, 2, 1) if side > 0 else (2, 0, 1))]
                faces = [self._node(each, centre, at) for at in (0, side) for each in rows]
                own.append(self._add("Geo_ULineInterfacePlaneStrainElement3Plus3N", faces, material + 2))
                self.beams += (
                    [self._add("LinearTimoshenkoBeamElement2D3N", faces[:3], len(self._parts) - 2)]
                    if side > 0
                    else []
                )
            self.dug += [(depth_m, each) for each in own if side > 0]
            if row == 0 and side < 0:
                top = [nodes[2], nodes[3], nodes[6]]
                self.pit.CreateNewCondition(
                    "LineLoadDiffOrderCondition2D3N", column + 1, top, self.pit.GetProperties(material)
                )
                self.loads += top
        self.head = self.pit.Nodes[self._node(2 * grid.row_at(wall.supports[0].depth_m), centre)]
        self.far = self.pit.CreateNewNode(self.pit.NumberOfNodes() + 1, -1.0, self.head.Y, 0.0)
        self.support = self._add("LinearTrussElement2D2N", [self.far.Id, self.head.Id], len(self._parts) - 1)
        everything = self.pit.CreateSubModelPart("All")
        everything.AddNodes([each.Id for each in self.pit.Nodes])
        everything.AddElements([each.Id for each in self.pit.Elements])

    def _start_at_rest(self):
        grid, info = self.ours.grid, self.pit.ProcessInfo
        for node in self.pit.Nodes:
            node.SetSolutionStepValue(Kratos.VOLUME_ACCELERATION, [0.0, -1.0, 0.0])
            is_held = -grid.depths_m[-1] >= node.Y or node.Id == self.far.Id
            for variable, fixed in (
                (Kratos.WATER_PRESSURE, True),
                (Kratos.DISPLACEMENT_X, is_held or not grid.x_m[0] < node.X < grid.x_m[-1]),
                (Kratos.DISPLACEMENT_Y, is_held),
            ):
                if fixed:
                    node.Fix(variable)
        for element in self.soil:
            element.Initialize(info)
            depths_m = np.array([-each[1] for each in element.GetIntegrationPoints()])
            k0 = self.wall.soils[element.Properties.Id // 3].k0
            stresses = [
                Kratos.Vector([-k0 * each, -each, -k0 * each, 0.0])
                for each in effective_at_rest_kpa(self.wall, depths_m)
            ]
            element.SetValuesOnIntegrationPoints(Kratos.CAUCHY_STRESS_VECTOR, stresses, 4, info)
        names = [part.FullName() for part in self._parts[2:-2:3]]
        settings = {
            "model_part_name_list": names,
            "model_part_name_for_neighbouring_elements": self.solver.GetComputingModelPart().FullName(),
        }
        Geo.FindNeighboursOfInterfacesProcess(
            self.model, Kratos.Parameters(json.dumps(settings))
        ).ExecuteInitialize()

    def solve(self):
        """The last stage's greatest deflection in mm, its greatest moment, and the support's force."""
        for number, dig in enumerate(self.wall.stages):
            self.pit.CloneTimeStep(number + 1.0)
            for node in self.loads:
                self.pit.Nodes[node].SetSolutionStepValue(
                    Structural.LINE_LOAD, [0.0, -dig.surcharge_kpa, 0.0]
                )
            for depth_m, element in self.dug:
                element.Set(Kratos.ACTIVE, bool(depth_m > dig.depth_m))
            self.support.Set(Kratos.ACTIVE, self.wall.supports[0].acts_in(number))
            if number == self.wall.supports[0].installed:
                self.far.SetSolutionStepValue(
                    Kratos.DISPLACEMENT, self.head.GetSolutionStepValue(Kratos.DISPLACEMENT)
                )
            self.solver.InitializeSolutionStep()
            if not self.solver.SolveSolutionStep():
                raise RuntimeError(f"Kratos did not converge at {dig.name}")
            self.solver.FinalizeSolutionStep()
        moved_m = [
            node.GetSolutionStepValue(Kratos.DISPLACEMENT_X)
            for beam in self.beams
            for node in beam.GetNodes()
        ]
        moments = [
            beam.CalculateOnIntegrationPoints(Structural.BENDING_MOMENT, self.pit.ProcessInfo)
            for beam in self.beams
        ]
        head_m, far_m = (each.GetSolutionStepValue(Kratos.DISPLACEMENT_X) for each in (self.head, self.far))
        return (
            1000 * max(moved_m),
            np.abs(moments).max(),
            self.wall.supports[0].stiffness_kn_m_per_m.mean * (head_m - far_m),
        )
