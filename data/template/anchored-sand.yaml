# An anchored sheet pile wall in sand, with its levels as elevations.
# It runs as it stands, but every value is an example: replace them with your site's.
# `pitwatch check .` lists every problem. Units are in the key names.
format: 1
name: Anchored wall in sand (example values)
ground_level_m: 12.0

# A value is a number, {mean, sd} or {low, high}. Left out, it is estimated from that soil's lab results.
soils:
  medium sand:
    unit_weight_kn_m3: 18
    saturated_unit_weight_kn_m3: 20
    c_kpa: 0
    phi_deg: {mean: 33, sd: 1.5}
    wall_friction_deg: 20
    subgrade_kn_m3: 15000           # or e_mpa, or m_kn_m4 for one that grows with depth
  dense sand:
    unit_weight_kn_m3: 19
    saturated_unit_weight_kn_m3: 21
    c_kpa: 0
    phi_deg: {mean: 37, sd: 1.5}
    wall_friction_deg: 23
    subgrade_kn_m3: 35000

walls:
  - name: east
    safety_class: 2                 # 1 is the strictest; sets the default limits and required factors
    soil_reaction: two_sided
    layers:
      - {soil: medium sand, bottom_level_m: 6.0}
      - {soil: dense sand, bottom_level_m: -30.0}
    toe_level_m: -1.0
    sheet_piles: {inertia_cm4_per_m: 55820, modulus_cm3_per_m: 2430, yield_mpa: 355}
    surcharge_kpa: 10
    water_level_m: 6.5
    # inclinometers: [I1]           # names as in monitoring/inclinometers/
    supports:                       # stiffness, forces and capacity are along the anchor
      - name: A1
        kind: anchor
        level_m: 10.5
        angle_deg: 20
        free_length_m: 9
        bond_length_m: 7
        member: {e_mpa: 195000, area_m2: 0.00075, length_m: 12.5, spacing_m: 2.5}
        lock_off_kn_per_m: 110
        capacity_kn: 850            # of the tendon
        pull_out_kn: 900            # from tests; or bond_kpa with bond_diameter_m
        # gauges: [LC1]             # names as in monitoring/support_loads/
    # As each level is reached, add `reached: YEAR-MONTH-DAY`, and `left:` when digging goes on.
    stages:
      - {name: dig 1, dig_to_level_m: 10.0}
      - {name: dig 2, install: [A1], dig_to_level_m: 5.0, pit_water_level_m: 4.5}
      - name: crane
        dig_to_level_m: 5.0
        pit_water_level_m: 4.5
        strip_loads: [{distance_m: 2, width_m: 3, pressure_kpa: 40}]
