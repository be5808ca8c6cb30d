# A strutted pit in soft clay.
# It runs as it stands, but every value is an example: replace them with your site's.
# `pitwatch check .` lists every problem. Units are in the key names.
format: 1
name: Strutted pit in soft clay (example values)

# A value is a number, {mean, sd} or {low, high}. Left out, it is estimated from that soil's lab results.
soils:
  fill: {unit_weight_kn_m3: 18, c_kpa: 0, phi_deg: {mean: 28, sd: 2}, wall_friction_deg: 14}
  soft clay:
    unit_weight_kn_m3: 17.5
    su_kpa: {mean: 28, sd: 4}       # at the layer's top; leave both out to take them from the lab's cu
    su_gradient_kpa_m: 1.8
    k0: 0.8                         # of total stresses, since the clay is undrained
  firm clay: {unit_weight_kn_m3: 19, su_kpa: {mean: 110, sd: 18}, k0: 0.9}
  grouted clay: {unit_weight_kn_m3: 18, su_kpa: {mean: 150, sd: 40}, k0: 0.8}

walls:
  - name: north
    safety_class: 2                 # 1 is the strictest; sets the default limits and required factors
    soil_reaction: two_sided
    layers:
      - {soil: fill, bottom_m: 2}
      - {soil: soft clay, bottom_m: 17}
      - {soil: firm clay, bottom_m: 60}
    length_m: 22
    diaphragm: {thickness_m: 0.8}
    moment_limit_knm_per_m: 1300
    surcharge_kpa: 20
    water_depth_m: 1.5
    pit_width_m: 18
    # inclinometers: [CX1]          # names as in monitoring/inclinometers/
    supports:
      - name: S1                    # concrete
        depth_m: 1
        member: {e_mpa: 30000, area_m2: 0.64, length_m: 18, spacing_m: 8}
        capacity_kn: 7000
      - name: S2                    # steel tubes, jacked
        depth_m: 4.5
        member: {e_mpa: 206000, area_m2: 0.0298, length_m: 18, spacing_m: 3}
        lock_off_kn_per_m: 150
        capacity_kn: 3000
        # gauges: [ZL2]             # names as in monitoring/support_loads/
    # As each level is reached, add `reached: YEAR-MONTH-DAY`, and `left:` when digging goes on.
    stages:
      - name: dig 1
        dig_to_m: 1.5
        treated: [{soil: grouted clay, top_m: 9, bottom_m: 12}]
      - {name: dig 2, install: [S1], dig_to_m: 5}
      - {name: dig 3, install: [S2], dig_to_m: 9}
