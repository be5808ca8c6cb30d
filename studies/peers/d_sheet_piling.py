"""Deltares' D-Sheet Piling cases, put straight to the spring kernel.

They hold things that no project can say, such as pressures taken from the program's own output, so each
point of each stage gets a material of its own. Conventions are in the README beside the cases.
"""

import itertools
import math

import numpy as np
import yaml

from pitwatch.methods.wall import kernel
from pitwatch.methods.wall.beam import beam_of
from studies.sites.folders import REFERENCES

CASES = REFERENCES / "d-sheet-piling"
ELEMENT_M = 0.1
# Two benchmarks load the soil exactly to its limit.
PASSIVE_FACTOR = 1.0001


def differences(path):
    """For each stage and quantity, ours and the program's."""
    case = yaml.load(path.read_text(encoding="utf-8"), yaml.CSafeLoader)
    node_m, along, forces = _solve(case)
    for stage, (deflection_mm, moment), own in zip(
        case["stages"], along[:2].swapaxes(0, 1), forces, strict=True
    ):
        expected = stage["expected"]
        yield stage["name"], "deflection", np.abs(deflection_mm).max(), abs(expected["max_deflection_mm"])
        depths_m, theirs_mm = np.transpose(expected["profile_depth_m_deflection_mm"])
        apart_mm = np.abs(np.interp(depths_m, node_m, deflection_mm) - theirs_mm).max()
        yield (
            stage["name"],
            "profile",
            abs(expected["max_deflection_mm"]) + apart_mm,
            abs(expected["max_deflection_mm"]),
        )
        yield stage["name"], "moment", np.abs(moment).max(), expected["max_abs_moment_knm"]
        for name, force in expected["support_axial_force_kn_per_m"].items():
            yield stage["name"], "support", own[list(case["supports"]).index(name)], force


def greatest_shares(path):
    """By quantity, the greatest difference as a share of the program's value. Its zeros count as 0.1."""
    shares = {}
    for _, quantity, ours, theirs in differences(path):
        shares[quantity] = np.max([shares.get(quantity, 0.0), abs(ours - theirs) / max(theirs, 0.1)])
    return shares


def _solve(case):
    stages, supports = case["stages"], case["supports"]
    loads_m = sorted({load["depth_m"] for stage in stages for load in stage["line_loads"]})
    held_m = [*(each["depth_m"] for each in supports.values()), *loads_m]
    node_m = _nodes_m(case, held_m)
    bottoms_m = [part["bottom_m"] for part in case["wall"]]
    parts = np.array([(part["ei_knm2_per_m"], part["acting_width_m"]) for part in case["wall"]])
    stiffness, width_m = parts[np.searchsorted(bottoms_m, (node_m[1:] + node_m[:-1]) / 2)].T
    beam = beam_of(node_m, stiffness * width_m, held_m)

    sides = [
        [_side(stage[side], beam.point_m, case["gamma_water"]) for side in ("back", "front")]
        for stage in stages
    ]
    names, limits, water_kpa = (
        np.array([[side[part] for side in both] for both in sides]) for part in range(3)
    )
    materials = np.zeros((names.size, 6))
    materials[:, [kernel.KA, kernel.K0, kernel.KP, kernel.MODULUS]] = limits.reshape(-1, 4)
    ground = np.zeros((len(stages), 2, 6, len(beam.point_m)))
    ground[:, :, [kernel.STRESS, kernel.MODULUS_MULTIPLE]] = 1.0
    ground[:, :, kernel.WATER], ground[:, :, kernel.WIDTH] = water_kpa, beam.weight_m * np.repeat(width_m, 2)

    layer = stages[0]["back"]["layers"][0]
    moduli = np.array(layer["k_kn_m3_top_bottom"])[:, 0]
    curve = np.array([[*np.divide(layer.get("branch_ends_pct", []), 100), 1.0], moduli / moduli[0]])
    is_plain = len(moduli) == 1 and "k_unload_kn_m3" not in layer
    steps = kernel.Steps(
        np.arange(len(stages)),
        np.arange(names.size).reshape(names.shape),
        ground,
        names != np.concatenate([np.full_like(names[:1], "?"), names[:-1]]),
        True,
        True,
        np.empty((2, 0)) if is_plain else curve,
        layer.get("k_unload_kn_m3", moduli[0]) / moduli[0],
        *_supports(stages, supports, loads_m),
    )
    axial = [*(each["axial_stiffness_kn_m_per_m"] for each in supports.values()), *[0.0] * len(loads_m)]
    results = kernel.Results(
        np.full((3, 1, len(stages), len(node_m)), np.nan),
        np.full((1, len(stages), len(held_m)), np.nan),
        np.empty((0, 0, 0, 0, 0)),
    )
    sets = kernel.Sets(
        materials[None], np.array([axial], float), np.ones(1), np.full(1, PASSIVE_FACTOR), np.zeros(1)
    )
    kernel.solve_stages(beam, steps, sets, results)
    return node_m, results.along[:, 0], results.support_force[0]


def _nodes_m(case, held_m):
    sides = [stage[side] for stage in case["stages"] for side in ("back", "front")]
    wanted = {0.0, *held_m, *(part["bottom_m"] for part in case["wall"])}
    wanted |= {side[key] for side in sides for key in ("ground_depth_m", "water_depth_m")}
    wanted |= {layer["top_m"] for side in sides for layer in side["layers"]}
    levels = sorted(level for level in wanted if 0 <= level <= case["wall"][-1]["bottom_m"])
    # Short elements would lose the soil in the rounding of the benchmarks' rigid wall.
    element_m = 1.0 if case["wall"][0]["ei_knm2_per_m"] > 1e8 else ELEMENT_M
    spans = [
        np.linspace(a, b, math.ceil((b - a) / element_m), endpoint=False)
        for a, b in itertools.pairwise(levels)
    ]
    return np.concatenate([*spans, levels[-1:]])


def _supports(stages, supports, loads_m):
    """A line load is a jack that never lets go."""
    acts = [[*(name in stage["supports"] for name in supports), *[True] * len(loads_m)] for stage in stages]
    jack = [
        [
            *(stage["supports"].get(name, {}).get("prestress_axial_kn_per_m") or np.nan for name in supports),
            *(
                -sum(each["force_kn_per_m"] for each in stage["line_loads"] if each["depth_m"] == at)
                for at in loads_m
            ),
        ]
        for stage in stages
    ]
    rows = [
        (
            math.cos(math.radians(each["angle_deg"]))
            * (1 if (each["kind"] == "anchor") == (each["side"] == "back") else -1),
            0.0,
            0.0,
            each["axial_yield_kn_per_m"],
        )
        for each in supports.values()
    ]
    rows += [(1.0, 0.0, -np.inf, np.inf)] * len(loads_m)
    return np.array(acts, bool), np.array(jack, float), np.array(rows, float).reshape(-1, 4)


def _side(side, depths_m, water_kn_m3):
    """Each point's soil; its active, at-rest and passive pressures and its modulus; and its pore pressure."""
    ground_m, water_m, layers = side["ground_depth_m"], side["water_depth_m"], side["layers"]
    names, limits = np.full(len(depths_m), "", "U20"), np.zeros((len(depths_m), 4))
    pore_kpa = water_kn_m3 * np.maximum(0, depths_m - water_m)
    total_kpa = np.full(len(depths_m), side["surcharge_kpa"] + water_kn_m3 * max(0, ground_m - water_m))
    bottoms_m = [*(layer["top_m"] for layer in layers[1:]), depths_m[-1] + ELEMENT_M / 5]
    for layer, bottom_m in zip(layers, bottoms_m, strict=True):
        top_m = max(layer["top_m"], ground_m)
        reached_m = np.minimum(depths_m, bottom_m)
        total_kpa += layer["gamma_dry"] * np.maximum(0, reached_m - top_m)
        total_kpa += (layer["gamma_sat"] - layer["gamma_dry"]) * np.maximum(
            0, reached_m - max(top_m, water_m)
        )
        own, ends_m = (depths_m > top_m) & (depths_m < bottom_m), (layer["top_m"], bottom_m)
        names[own] = layer["name"]
        pore_kpa[own] += np.interp(depths_m[own], ends_m, layer.get("excess_pore_kpa_top_bottom", (0, 0)))
        limits[own, 3] = np.interp(depths_m[own], ends_m, layer["k_kn_m3_top_bottom"][0])
        if table := side.get("limits_depth_sv_pa_p0_pp"):
            at_m, _, *columns = np.transpose(table)
            limits[own, :3] = np.transpose([np.interp(depths_m[own], at_m, each) for each in columns])
        else:
            stress, c = np.maximum(0, total_kpa - pore_kpa)[own], layer["c_kpa"]
            ka, k0, kp = (layer[key] for key in ("ka", "k0", "kp"))
            limits[own, :3] = np.transpose(
                [ka * stress - 2 * c * ka**0.5, k0 * stress, kp * stress + 2 * c * kp**0.5]
            )
    return names, limits, pore_kpa
