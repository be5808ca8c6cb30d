"""Where a project keeps each kind of input. Imports no pandas."""

VALUE_COLUMNS = {
    "inclinometers": "deflection_mm",
    "support_loads": "force_kn",
    "water_levels": "level_m",
    "settlements": "settlement_mm",
    "moments": "moment_knm_per_m",
    "wall_tops": "displacement_mm",
    "piezometers": "pressure_kpa",
}
PROFILES = ("inclinometers", "moments")
# Piezometers are watched as the water levels that they give.
WATCHED = tuple(name for name in VALUE_COLUMNS if name != "piezometers")
FOLDERS = {"boreholes": "boreholes", "lab": "lab", **{name: f"monitoring/{name}" for name in VALUE_COLUMNS}}

LARGEST_FILE_BYTES = 500_000_000
TOO_LARGE = f"is over the limit of {LARGEST_FILE_BYTES // 10**6} MB; split it"
