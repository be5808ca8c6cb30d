"""Back-analysis and forecast."""

from pitwatch.schemas.tables.columns import number, table, text

TABLES = (
    table(
        "monitored_strength",
        "The strength that back-analysis passes on to the stability checks, where it differs from the design.",
        ("wall", "soil", "parameter"),
        wall=text("Wall"),
        soil=text("Soil"),
        parameter=text("Quantity", among=("c_kpa", "phi_deg")),
        mean=number("Mean of the layer average", 0),
        sd=number("Its standard deviation", 0),
    ),
)
