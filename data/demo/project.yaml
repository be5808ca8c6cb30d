# A simulated site. Every log, lab result and reading here comes from studies/sites/demo.py; none is measured.
# The north wall behaves as designed. The ground behind the south wall is softer than its tests say, and creeps,
# under a school. The east wall is well today, but its one row of anchors will not carry the last dig.
format: 1
name: Riverside station (simulated)

# Unit weights and strengths are left out, so they come from lab/.
soils:
  fill:
    c_kpa: {mean: 8, sd: 3}
    phi_deg: {mean: 18, sd: 3}
    e_mpa: 8
  silty clay: {water: combined, e_mpa: 12}
  soft clay: {water: combined, e_mpa: 8}
  stiff clay: {water: combined, e_mpa: 30}
  terrace sand: {e_mpa: 30, wall_friction_deg: 20}
  silty sand: {e_mpa: 45, wall_friction_deg: 20}

walls:
  - name: north
    safety_class: 2
    borehole: BH1
    length_m: 30
    diaphragm: {thickness_m: 0.8}
    surcharge_kpa: 20
    water_depth_m: 2
    pit_width_m: 22
    aquifer: {top_m: 31, head_depth_m: 9}
    moment_limit_knm_per_m: 1800
    inclinometers: [CX1, CX2]
    supports:
      - {name: S1, depth_m: 1, stiffness_kn_m_per_m: 250000, spacing_m: 6, capacity_kn: 5000, gauges: [N-S1]}
      - name: S2
        depth_m: 5
        member: &steel_strut {e_mpa: 206000, area_m2: 0.0298, length_m: 22, spacing_m: 3}
        preload_kn_per_m: 100
        capacity_kn: 3600
        gauges: [N-S2]
      - {name: S3, depth_m: 8, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600, gauges: [N-S3]}
      - {name: S4, depth_m: 11, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600}
    stages: &dig
      - {name: dig 1, dig_to_m: 3, reached: 2026-09-07, left: 2026-09-15}
      - {name: dig 2, install: [S1], dig_to_m: 5.5, reached: 2026-09-21, left: 2026-09-29}
      - {name: dig 3, install: [S2], dig_to_m: 8.5, reached: 2026-10-05, left: 2026-10-13}
      - {name: dig 4, install: [S3], dig_to_m: 11.5, reached: 2026-10-19}
      - {name: dig 5, install: [S4], dig_to_m: 14.5}

  - name: south
    safety_class: 2
    borehole: BH4
    length_m: 30
    diaphragm: {thickness_m: 0.8}
    surcharge_kpa: 20
    water_depth_m: 2
    pit_width_m: 22
    aquifer: {top_m: 31, head_depth_m: 9}
    moment_limit_knm_per_m: 1800
    inclinometers: [CX3]
    settlement_points: {DB1: 4, DB2: 10, DB3: 20}
    buildings:
      - {name: school, distance_m: 7, length_m: 14, height_m: 9, settlement_limit_mm: 18, tilt_limit: 0.002}
    supports:
      - {name: S1, depth_m: 1, stiffness_kn_m_per_m: 250000, spacing_m: 6, capacity_kn: 5000, gauges: [S-S1]}
      - {name: S2, depth_m: 5, member: *steel_strut, preload_kn_per_m: 100, capacity_kn: 3600, gauges: [S-S2]}
      - {name: S3, depth_m: 8, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600, gauges: [S-S3]}
      - {name: S4, depth_m: 11, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600}
    stages: *dig

  - name: east
    safety_class: 2
    soil_reaction: two_sided
    borehole: BH6
    length_m: 18
    diaphragm: {thickness_m: 0.6}
    surcharge_kpa: 20
    water_depth_m: 13
    pit_width_m: 40
    moment_limit_knm_per_m: 700
    inclinometers: [CX4]
    supports:
      - &anchor
        name: A1
        kind: anchor
        depth_m: 2
        angle_deg: 20
        free_length_m: 12
        bond_length_m: 9
        member: {e_mpa: 195000, area_m2: 0.00056, length_m: 16, spacing_m: 2.5}
        lock_off_kn_per_m: 80
        capacity_kn: 700
        pull_out_kn: 900
        gauges: [E-A1]
    stages:
      - {name: dig 1, dig_to_m: 4, reached: 2026-09-07, left: 2026-09-15}
      - {name: dig 2, install: [A1], dig_to_m: 6.2, reached: 2026-09-21, left: 2026-09-29}
      - {name: dig 3, dig_to_m: 7.3, reached: 2026-10-05, left: 2026-10-13}
      - {name: dig 4, dig_to_m: 8.2, reached: 2026-10-19}
      - {name: dig 5, dig_to_m: 12}
    scenarios:
      - name: a second row of anchors
        supports:
          - <<: *anchor
            name: A2
            depth_m: 7.8
            member: {e_mpa: 195000, area_m2: 0.00084, length_m: 16, spacing_m: 2}
            lock_off_kn_per_m: 260
            capacity_kn: 1050
            gauges: []

consequences: experts.csv

alarms: {level_change_limit_m: 1, settlement_limit_mm: 35}

frost_heave: {}

tunnel_faces:
  - name: west drive
    diameter_m: 6.4
    cover_m: 9
    soil: soft clay
    surcharge_kpa: 20
    water_depth_m: 2
    target_beta: [3.0, 3.8]
    pressure_kpa: 130
    accuracy: quick

plan:
  walls:
    north: [[30, 47], [110, 47]]
    south: [[30, 25], [110, 25]]
    east: [[110, 25], [110, 47]]
  buildings:
    school: [[42, 18], [72, 18], [72, 4], [42, 4]]
  faces:
    west drive: [6, 36]
  instruments:
    {CX1: [48, 49], CX2: [92, 49], CX3: [92, 23], CX4: [112, 43], DB1: [78, 21], DB2: [78, 15], DB3: [78, 5],
     SW1: [34, 53], SW2: [28, 19]}
