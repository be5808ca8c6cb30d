"""Where a project keeps each kind of input. Imports no pandas."""

VALUE_COLUMNS = {
    "inclinometers": "deflection_mm",
    "support_loads": "force_kn",
    "water_levels": "level_m",
    "settlements": "settlement_mm",
    "moments": "moment_knm_per_m",
}
FOLDERS = {"boreholes": "boreholes", "lab": "lab", **{name: f"monitoring/{name}" for name in VALUE_COLUMNS}}
