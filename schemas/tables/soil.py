"""Soil statistics, and the values that go forward."""

from pitwatch.schemas.tables.columns import number, table, text

TABLES = (
    table(
        "soil_values",
        "The unit weight and strength of each soil as later stages use them.",
        ("soil", "parameter"),
        soil=text("Soil"),
        parameter=text("Quantity", among=("unit_weight_kn_m3", "c_kpa", "phi_deg")),
        source=text("`project`, or the method that estimated it"),
        distribution=text("Shape", among=("fixed", "normal", "lognormal", "uniform")),
        mean=number("Mean"),
        sd_of_mean=number("Uncertainty that no layer averages out; all of a given `sd`", 0),
        sd_of_scatter=number("Scatter between samples, which a thick layer averages out", 0),
        low=number("Lower bound of a uniform value", nullable=True),
        high=number("Upper bound of a uniform value", nullable=True),
        c_phi_correlation=number("Correlation of this soil's c and phi", -1, 1),
    ),
)
