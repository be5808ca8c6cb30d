name: Simulated site 0
soils:
  clay: {unit_weight_kn_m3: 19}
walls:
  - name: east
    safety_class: 2
    borehole: BH1
    length_m: 16
    diaphragm: {thickness_m: 0.6}
    surcharge_kpa: 10
    inclinometers: [I1]
    supports:
      - {name: S1, depth_m: 1.5, stiffness_kn_m_per_m: 40000}
    stages:
      - {name: dig 1, dig_to_m: 3, reached: 2026-03-01}
      - {name: dig 2, dig_to_m: 7, install: [S1]}
consequences: experts.csv
alarms: {settlement_limit_mm: 5}
