# A basement in stiff clay, built from the top down and propped by its slabs.
# It runs as it stands, but every value is an example: replace them with your site's.
# `pitwatch check .` lists every problem. Units are in the key names.
format: 1
name: Propped basement in stiff clay (example values)

# A value is a number, {mean, sd} or {low, high}. Left out, it is estimated from that soil's lab results.
soils:
  made ground: {unit_weight_kn_m3: 19, c_kpa: 0, phi_deg: {mean: 30, sd: 2}, wall_friction_deg: 20}
  stiff clay:
    unit_weight_kn_m3: 20
    su_kpa: {mean: 70, sd: 10}      # at the layer's top; leave both out to take them from the lab's cu
    su_gradient_kpa_m: 7
    k0: 1.5                         # of total stresses until the clay is drained
    c_kpa: {mean: 8, sd: 2}         # these three count from a stage that says `drained`
    phi_deg: {mean: 24, sd: 1.2}
    wall_friction_deg: 16

walls:
  - name: south
    safety_class: 1                 # 1 is the strictest; sets the default limits and required factors
    soil_reaction: two_sided
    layers:
      - {soil: made ground, bottom_m: 3}
      - {soil: stiff clay, bottom_m: 50}
    length_m: 19
    diaphragm: {thickness_m: 0.8}
    moment_limit_knm_per_m: 1100
    surcharge_kpa: 10
    water_depth_m: 3
    pit_width_m: 40
    # inclinometers: [I1]           # names as in monitoring/inclinometers/
    supports:
      - {name: ground slab, kind: slab, depth_m: 0.3, stiffness_kn_m_per_m: 200000, capacity_kn_per_m: 1500}
      - {name: B1 slab, kind: slab, depth_m: 4.5, stiffness_kn_m_per_m: 200000, capacity_kn_per_m: 1500}
      - {name: base slab, kind: slab, depth_m: 8.8, stiffness_kn_m_per_m: 500000, capacity_kn_per_m: 4000}
    # As each level is reached, add `reached: YEAR-MONTH-DAY`, and `left:` when digging goes on.
    stages:
      - {name: dig 1, dig_to_m: 1.5}
      - {name: dig 2, install: [ground slab], dig_to_m: 5}
      - name: centre
        install: [B1 slab]
        dig_to_m: 9
        berm: {height_m: 3, top_width_m: 2, slope: 1.5}
      - {name: dig 3, dig_to_m: 9}
      - {name: base, install: [base slab], dig_to_m: 9}
      # - {name: long term, dig_to_m: 9, drained: [stiff clay]}
