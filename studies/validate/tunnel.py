"""3D limit analysis against Ji et al. (2021) and undrained bounds. About 20 minutes; solves are kept."""

from pitwatch.methods.tunnel.face import Face, Ground
from pitwatch.methods.tunnel.mechanism import mechanism_limit
from pitwatch.methods.tunnel.meshes import face_mesh, reach_of_failure
from pitwatch.methods.tunnel.plans import MESHINGS, Plan, meshes_in_turn, reference_grounds
from studies.measuring.reporting import print_table, print_target
from studies.sites.tunnel_cases import (
    SAND,
    TABLE_1,
    TABLE_3,
    UNDRAINED_CLAY,
    KeptSolves,
    MemoInMemory,
    paper_clay,
    run_face,
    undrained_bounds,
)


def joined(values, form=".1f"):
    return ", ".join(f"{value:{form}}" for value in values)


def collapse(table):
    return table[table["mode"] == "collapse"]


def table_3():
    rows, misses, steps, memo = [], [], [], MemoInMemory()
    for index, ((distribution, correlation), paper) in enumerate(TABLE_3.items()):
        tables, _ = run_face(paper_clay(distribution, correlation), context={"memo": memo})
        design = collapse(tables["face_design"])
        ours, last = design.pressure_kpa, design.iloc[-1]
        factors = joined([last.factor_c, last.factor_phi], ".2f")
        rows.append(
            [distribution, correlation, joined(paper), joined(ours), design.iterations.max(), factors]
        )
        if index < 3:
            misses.append(abs(ours.to_numpy() / paper - 1).max())
            steps.append(design.iterations.max())
    print_table(["Variables", "Correlation", "Paper", "Ours", "Steps", "Factors at 3.8"], rows)
    print_target("Table 3's first three groups within 5%", f"{max(misses):.1%}", max(misses) <= 0.05)
    print_target("At most 6 steps", str(max(steps)), max(steps) <= 6)
    limits = collapse(tables["face_limits"]).set_index("method").pressure_kpa
    print_target("39.3 kPa by the mechanism", f"{limits.mechanism:.2f}", round(limits.mechanism, 1) == 39.3)
    print_target("40.1 kPa within 4% in 3D", f"{limits.fela:.2f}", abs(limits.fela / 40.1 - 1) <= 0.04)
    print()


def table_1(solves):
    """Solved directly at the paper's values, on the mesh that the stage would use."""
    rows = []
    for (c, phi), covers in TABLE_1.items():
        for cover, paper in covers.items():
            face, ground = Face(10, 10 * cover), Ground(18, c, phi)
            plan = Plan(face, "collapse", MESHINGS["default"], reference_grounds(face, ground))
            *_, mesh = meshes_in_turn(plan, lambda mesh, at, face=face: solves(mesh, face, "collapse", at))
            ours = solves(mesh, face, "collapse", ground).limit, mechanism_limit(face, ground)
            rows.append([f"{c}, {phi}", cover, *paper, *(f"{each.pressure_kpa:.1f}" for each in ours)])
    print_table(["c, phi", "C/D", "Paper: FLAC3D", "Paper: OptumG3", "3D", "Mechanism"], rows)


def three_soils():
    rows = []
    for name, soil in {"c 7, phi 17": {}, "undrained clay": UNDRAINED_CLAY, "sand": SAND}.items():
        tables, _ = run_face(soil, target_beta=3.8)
        for design in tables["face_design"].itertuples():
            limits, steps, check = (
                tables[table][tables[table]["mode"] == design.mode]
                for table in ("face_limits", "face_refinement", "face_checks")
            )
            rows.append(
                [
                    name,
                    design.mode,
                    "; ".join(f"{row.method} {row.pressure_kpa:.1f}" for row in limits.itertuples()),
                    f"{design.pressure_kpa:.1f} ({design.status})",
                    joined(steps.effective_kpa),
                    joined(check.error, "+.1%"),
                ]
            )
    print_table(["Soil", "Mode", "At the means", "At beta 3.8", "Reference soil by mesh", "Check"], rows)


def undrained(solves):
    """On first meshes, in clay so stiff that its weight hardly bends the mechanism."""
    rows, within = [], True
    meshing, clay = MESHINGS["default"], Ground(18, 180, 0)
    for cover in (0.5, 1, 2, 4):
        face, reach = Face(10, 10 * cover), reach_of_failure(cover, "collapse", 0)
        mesh = face_mesh(cover, reach, meshing.sectors, meshing.rays, meshing.rings)
        number = (18 * face.axis_m - solves(mesh, face, "collapse", clay).limit.pressure_kpa) / clay.c_kpa
        static, kinematic = undrained_bounds(cover)
        within &= static < number < kinematic
        rows.append([cover, f"{static:.2f}", f"{number:.2f}", f"{kinematic:.2f}"])
    print_table(["C/D", "Davis's lower bound", "Stability number", "Torus's upper bound"], rows)
    print_target("Undrained results within the bounds", "all" if within else "not all", within)


def main():
    solves = KeptSolves()
    with solves.in_the_stage():
        table_3()
        undrained(solves)
        three_soils()
        table_1(solves)


if __name__ == "__main__":
    main()
