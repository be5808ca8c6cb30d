# Four invented designs, each green with no readings and no dates.
soils:
  fill: {unit_weight_kn_m3: 18, c_kpa: {mean: 5, sd: 1}, phi_deg: {mean: 27, sd: 1.5}, water: combined}
  soft clay: {unit_weight_kn_m3: 17.5, c_kpa: {mean: 15, sd: 2}, phi_deg: {mean: 15, sd: 1}, water: combined}
  stiff clay: {unit_weight_kn_m3: 19.5, c_kpa: {mean: 35, sd: 4}, phi_deg: {mean: 22, sd: 1.5}, water: combined}
  sand: {unit_weight_kn_m3: 19.5, c_kpa: 0, phi_deg: {mean: 34, sd: 1.5}}
  silt: {unit_weight_kn_m3: 19, c_kpa: {mean: 4, sd: 1}, phi_deg: {mean: 30, sd: 1.5}}
walls:
- name: metro
  layers: [{soil: fill, bottom_m: 2}, {soil: soft clay, bottom_m: 21}, {soil: stiff clay, bottom_m: 40}, {soil: sand, bottom_m: 80}]
  length_m: 32
  diaphragm: {thickness_m: 1.0}
  moment_limit_knm_per_m: 3200
  surcharge_kpa: 20
  water_depth_m: 2
  aquifer: {top_m: 40, head_depth_m: 8}
  pit_width_m: 20
  deflection_limit_mm: 50
  supports:
  - {name: S1, depth_m: 1.5, stiffness_kn_m_per_m: 120000, spacing_m: 3, capacity_kn: 3500}
  - {name: S2, depth_m: 5, stiffness_kn_m_per_m: 100000, spacing_m: 3, capacity_kn: 4500}
  - {name: S3, depth_m: 8.5, stiffness_kn_m_per_m: 100000, spacing_m: 3, capacity_kn: 5500}
  - {name: S4, depth_m: 12, stiffness_kn_m_per_m: 100000, spacing_m: 3, capacity_kn: 4500}
  - {name: slab, kind: slab, depth_m: 14.4, stiffness_kn_m_per_m: 1000000, capacity_kn_per_m: 8000}
  stages:
  - {name: dig 1, dig_to_m: 2}
  - {name: dig 2, dig_to_m: 5.5, install: [S1]}
  - {name: dig 3, dig_to_m: 9, install: [S2]}
  - {name: dig 4, dig_to_m: 12.5, install: [S3]}
  - {name: dig 5, dig_to_m: 15, install: [S4]}
  - {name: strike, dig_to_m: 15, install: [slab], remove: [S4]}
- name: river
  safety_class: 2
  layers: [{soil: fill, bottom_m: 2}, {soil: sand, bottom_m: 80}]
  length_m: 24
  diaphragm: {thickness_m: 0.8}
  moment_limit_knm_per_m: 1800
  surcharge_kpa: 15
  water_depth_m: 4
  pit_width_m: 25
  deflection_limit_mm: 40
  supports:
  - {name: S1, depth_m: 2, stiffness_kn_m_per_m: 70000, spacing_m: 4, capacity_kn: 3200}
  - {name: S2, depth_m: 6, stiffness_kn_m_per_m: 70000, spacing_m: 4, capacity_kn: 4200}
  stages:
  - {name: dig 1, dig_to_m: 2.5}
  - {name: dig 2, dig_to_m: 6.5, install: [S1]}
  - {name: dig 3, dig_to_m: 10, install: [S2]}
- name: anchored
  safety_class: 2
  layers: [{soil: fill, bottom_m: 3}, {soil: silt, bottom_m: 80}]
  length_m: 20
  piles: {diameter_m: 0.9, spacing_m: 1.2}
  moment_limit_knm_per_m: 900
  surcharge_kpa: 20
  pit_width_m: 50
  deflection_limit_mm: 45
  supports:
  - {name: A1, kind: anchor, depth_m: 2, angle_deg: 20, stiffness_kn_m_per_m: 5000, lock_off_kn_per_m: 90, spacing_m: 2.4, capacity_kn: 900, free_length_m: 14, bond_length_m: 12, pull_out_kn: 1000}
  - {name: A2, kind: anchor, depth_m: 5.5, angle_deg: 20, stiffness_kn_m_per_m: 6000, lock_off_kn_per_m: 120, spacing_m: 2.4, capacity_kn: 1000, free_length_m: 12, bond_length_m: 12, pull_out_kn: 1100}
  - {name: A3, kind: anchor, depth_m: 9, angle_deg: 20, stiffness_kn_m_per_m: 7000, lock_off_kn_per_m: 140, spacing_m: 2.4, capacity_kn: 1000, free_length_m: 10, bond_length_m: 12, pull_out_kn: 1100}
  stages:
  - {name: dig 1, dig_to_m: 2.5}
  - {name: dig 2, dig_to_m: 6, install: [A1]}
  - {name: dig 3, dig_to_m: 9.5, install: [A2]}
  - {name: dig 4, dig_to_m: 12, install: [A3]}
- name: cantilever
  safety_class: 3
  layers: [{soil: fill, bottom_m: 3}, {soil: silt, bottom_m: 80}]
  length_m: 12
  piles: {diameter_m: 0.75, spacing_m: 1.0}
  moment_limit_knm_per_m: 500
  surcharge_kpa: 15
  pit_width_m: 30
  deflection_limit_mm: 45
  stages:
  - {name: dig 1, dig_to_m: 2.5}
  - {name: dig 2, dig_to_m: 4.5}
# What the spring model gave at each stage: deflections at nine even depths, and the force in one support.
# They are kept here so that the sites do not change when the model does.
responses:
  metro:
    deflection_mm:
    - [2.7, 1.5, 0.6, 0.2, 0.1, 0.0, -0.1, -0.1, -0.1]
    - [2.8, 3.7, 3.4, 2.1, 1.1, 0.4, 0.0, 0.0, 0.0]
    - [1.7, 5.1, 7.3, 6.3, 3.5, 1.2, 0.2, 0.1, 0.1]
    - [0.6, 5.4, 10.2, 12.6, 9.4, 3.9, 0.6, 0.2, 0.3]
    - [-0.6, 4.9, 10.7, 15.3, 14.3, 7.4, 1.6, 0.3, 0.4]
    - [-1.3, 4.9, 11.3, 16.0, 14.3, 7.2, 1.5, 0.3, 0.4]
    force_kn:
      S1: [0, 349, 288, 55, 0, 0]
      S2: [0, 0, 631, 867, 772, 812]
      S3: [0, 0, 0, 998, 1216, 1405]
      S4: [0, 0, 0, 0, 820, 0]
  river:
    deflection_mm:
    - [2.2, 1.2, 0.4, 0.1, 0.1, 0.1, 0.1, 0.0, 0.0]
    - [2.8, 3.3, 3.2, 1.9, 0.7, 0.3, 0.2, 0.2, 0.2]
    - [0.1, 4.0, 7.6, 9.6, 7.9, 3.8, 0.9, 0.3, 0.4]
    force_kn:
      S1: [0, 446, 342]
      S2: [0, 0, 1226]
  anchored:
    deflection_mm:
    - [3.5, 2.1, 0.9, 0.3, 0.1, 0.1, 0.1, 0.1, 0.1]
    - [0.6, 1.4, 2.0, 1.7, 0.9, 0.4, 0.3, 0.2, 0.2]
    - [-2.6, 0.1, 2.6, 4.1, 3.8, 2.2, 0.9, 0.4, 0.3]
    - [-4.8, -1.0, 2.5, 5.3, 6.4, 5.4, 3.0, 1.2, 0.1]
    force_kn:
      A1: [0, 246, 226, 211]
      A2: [0, 0, 341, 343]
      A3: [0, 0, 0, 408]
  cantilever:
    deflection_mm:
    - [3.7, 2.7, 1.8, 1.0, 0.5, 0.2, 0.1, 0.1, 0.1]
    - [15.5, 12.2, 8.9, 5.8, 3.2, 1.4, 0.4, 0.1, -0.1]
    force_kn: {}
