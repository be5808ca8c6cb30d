# A pitwatch project. It runs as it stands, but every value is an example: replace them with your site's.
# Units are in the key names. Depths run down from the ground behind the wall.
#
# Drop your own CSV, Excel or AGS files into the folders beside this file:
#   boreholes/  lab/  monitoring/inclinometers/  support_loads/  water_levels/  settlements/
# `pitwatch check .` lists every problem; `pitwatch read FILE --as TABLE` shows how one file is understood.
format: 1
name: New project (example values)
language: en                  # of the report: en or zh

# A value is a number, {mean, sd} or {low, high}. Left out, it is estimated from that soil's lab results.
soils:
  fill:
    unit_weight_kn_m3: 18
    c_kpa: {mean: 8, sd: 2}
    phi_deg: {mean: 20, sd: 2}
  clay:
    unit_weight_kn_m3: 19
    c_kpa: {mean: 30, sd: 6}
    phi_deg: {mean: 20, sd: 2}
    water: combined           # total stress; the default, separate, is for sands and effective strengths
    # m_kn_m4: 6000           # the springs' stiffness; by default from c and phi
    # tests: [CU]             # which types of lab test count

# Renames soils as the logs and lab sheets call them.
# soil_names: {MADE GROUND: fill, "*CLAY": clay}

walls:
  - name: north
    safety_class: 2           # 1 is the strictest; sets the default limits and required factors
    layers:                   # or, from boreholes/:  borehole: BH1
      - {soil: fill, bottom_m: 2}
      - {soil: clay, bottom_m: 40}
    length_m: 18
    diaphragm: {thickness_m: 0.8}   # or piles: {diameter_m: 0.8, spacing_m: 1}
    surcharge_kpa: 20
    water_depth_m: 3
    pit_width_m: 20
    # aquifer: {top_m: 25, head_depth_m: 6}
    # deflection_limit_mm: 30
    # moment_limit_knm_per_m: 900
    # triggers:               # your monitoring plan's levels; add `stages:` for those of one stage
    #   - {rule: deflection, amber: 20, red: 30, amber_action: Read twice a day, red_action: Stop and backfill}
    # inclinometers: [CX1]    # names as in monitoring/inclinometers/
    supports:
      - name: S1
        depth_m: 1.5
        stiffness_kn_m_per_m: 100000
        spacing_m: 4
        capacity_kn: 3000
        # gauges: [ZL1]       # names as in monitoring/support_loads/
    # Supports go in before their stage is dug. As each level is reached, add `reached: YEAR-MONTH-DAY`,
    # and `left:` when digging goes on; surveys between those days are back-analysed.
    stages:
      - {name: dig 1, dig_to_m: 2}
      - {name: dig 2, install: [S1], dig_to_m: 7}

# Experts' scores of each failure, from 1 to 5, in a table with the columns expert, event, score.
# consequences: experts.csv

# Limits for instruments, beyond those of their walls.
# alarms: {level_change_limit_m: 1, settlement_limit_mm: 25, stale_after_days: 3}

# For a file that cannot be recognised alone; its finding names the key to set.
# files:
#   - match: monitoring/support_loads
#     date_order: dmy
#     columns: {Cell ref: instrument}
#     units: {force_kn: t}

# tunnel_faces:
#   - {name: east drive, diameter_m: 6.4, cover_m: 9, soil: clay, accuracy: quick}

# Grades the lab samples for frost heave.
# frost_heave: {}
