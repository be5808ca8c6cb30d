"""Plane bounds against Prandtl's footing, and the spread by correlation length. About two minutes."""

import numpy as np

from pitwatch.methods.tunnel.face import MODES, Face, Ground
from pitwatch.methods.tunnel.heading import adapted_heading
from pitwatch.methods.tunnel.spread import TRIANGLES
from studies.measuring.reporting import print_table, print_target
from studies.peers.prandtl_footing import footing_bounds, prandtl_nc
from studies.sites.tunnel_cases import run_face


def main():
    for phi_deg in (0, 20, 30):
        below, above = np.array(footing_bounds(phi_deg, 1200)) / prandtl_nc(phi_deg) - 1
        met = -0.03 < below < 0 < above < 0.03
        print_target(f"Prandtl's footing within 3%, phi {phi_deg}", f"{below:+.1%} to {above:+.1%}", met)
    for mode in MODES:
        low, high = sorted(
            adapted_heading(Face(10, 10), mode, Ground(18, 7, 17), TRIANGLES).bounds_kpa(7, 17)
        )
        gap = high / low - 1
        print_target(
            f"A heading's bounds within 8%, {mode}", f"{low:.1f} to {high:.1f}, {gap:.1%}", gap <= 0.08
        )
    spread = run_face(accuracy="quick", spatial_variability={"samples": 30})[0]["face_spread"]
    print()
    print_table(
        ["Lengths (m)", "Mean (kPa)", "sd (kPa)", "Gap between bounds (kPa)"],
        (
            [
                "single variable"
                if np.isnan(row.vertical_m)
                else f"{row.horizontal_m:g} by {row.vertical_m:g}",
                *(f"{value:.1f}" for value in (row.mean_kpa, row.sd_kpa, row.gap_kpa)),
            ]
            for row in spread.itertuples()
        ),
    )
    grows = spread.sd_kpa.is_monotonic_increasing
    print_target("The spread grows with correlation length", "yes" if grows else "no", grows)


if __name__ == "__main__":
    main()
