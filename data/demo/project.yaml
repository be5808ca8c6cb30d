# A simulated site. Every log, lab result and reading here comes from studies/sites/demo.py; none is measured.
# The north wall behaves as designed. The ground behind the south wall is softer than its tests say, and creeps.
format: 1
name: Riverside station (simulated)

# Unit weights and strengths are left out, so they come from lab/.
soils:
  fill:
    c_kpa: {mean: 8, sd: 3}
    phi_deg: {mean: 18, sd: 3}
    e_mpa: 8
  silty clay: {water: combined, e_mpa: 12}
  soft clay: {water: combined, e_mpa: 8, viscosity_mpa_day: 6000}
  stiff clay: {water: combined, e_mpa: 30}
  silty sand: {e_mpa: 45}

walls:
  - name: north
    safety_class: 2
    borehole: BH1
    length_m: 30
    diaphragm: {thickness_m: 0.8}
    surcharge_kpa: 20
    water_depth_m: 2
    pit_width_m: 22
    aquifer: {top_m: 31, head_depth_m: 6}
    moment_limit_knm_per_m: 1500
    inclinometers: [CX1, CX2]
    supports:
      - {name: S1, depth_m: 1.5, stiffness_kn_m_per_m: 250000, spacing_m: 6, capacity_kn: 5000, gauges: [N-S1]}
      - name: S2
        depth_m: 5
        member: &steel_strut {e_mpa: 206000, area_m2: 0.0298, length_m: 22, spacing_m: 3}
        preload_kn_per_m: 100
        capacity_kn: 3600
        gauges: [N-S2]
      - {name: S3, depth_m: 8, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600, gauges: [N-S3]}
      - {name: S4, depth_m: 11, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600}
      - {name: S5, depth_m: 13, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600}
    stages: &dig
      - {name: dig 1, dig_to_m: 2, reached: 2026-09-07, left: 2026-09-15}
      - {name: dig 2, install: [S1], dig_to_m: 5.5, reached: 2026-09-21, left: 2026-09-29}
      - {name: dig 3, install: [S2], dig_to_m: 8.5, reached: 2026-10-05, left: 2026-10-13}
      - {name: dig 4, install: [S3], dig_to_m: 11.5, reached: 2026-10-19}
      - {name: dig 5, install: [S4], dig_to_m: 13.5}
      - {name: dig 6, install: [S5], dig_to_m: 15.5}

  - name: south
    safety_class: 1
    borehole: BH4
    length_m: 27
    diaphragm: {thickness_m: 0.8}
    surcharge_kpa: 20
    water_depth_m: 2
    pit_width_m: 22
    aquifer: {top_m: 31, head_depth_m: 6}
    moment_limit_knm_per_m: 1500
    models: [springs, continuum]
    inclinometers: [CX3]
    settlement_points: {DB1: 4, DB2: 10, DB3: 20}
    supports:
      - {name: S1, depth_m: 1.5, stiffness_kn_m_per_m: 250000, spacing_m: 6, capacity_kn: 5000, gauges: [S-S1]}
      - {name: S2, depth_m: 5, member: *steel_strut, preload_kn_per_m: 100, capacity_kn: 3600, gauges: [S-S2]}
      - {name: S3, depth_m: 8, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600, gauges: [S-S3]}
      - {name: S4, depth_m: 11, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600}
      - {name: S5, depth_m: 13, member: *steel_strut, preload_kn_per_m: 150, capacity_kn: 3600}
    stages: *dig

consequences: experts.csv

alarms: {level_change_limit_m: 1, settlement_limit_mm: 35}

frost_heave: {}

tunnel_faces:
  - name: east drive
    diameter_m: 6.4
    cover_m: 9
    soil: soft clay
    surcharge_kpa: 20
    water_depth_m: 2
    target_beta: [3.0, 3.8]
    pressure_kpa: 130
    accuracy: quick
