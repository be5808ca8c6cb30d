"""The user's files as tidy tables. A row outside a column's range is set aside at intake."""

from typing import get_args

import pandera.pandas as pa

from pitwatch.schemas.instruments.kinds import KINDS, InstrumentKind
from pitwatch.schemas.project.files import WaterDatum
from pitwatch.schemas.project.soils import PHYSICAL_RANGE
from pitwatch.schemas.project.walls import Event
from pitwatch.schemas.tables.columns import flag, integer, number, table, text, timestamp

SCORE_PARTS = ("economic", "delay", "casualty")
TEMPERATURE_RANGE_C = (-60.0, 80.0)
_FURTHER_COLUMNS = {
    "support_loads": {
        "temperature_c": number(
            "The load cell's temperature, or else the air's, if the same file gives it",
            *TEMPERATURE_RANGE_C,
            nullable=True,
        )
    },
    "water_levels": {
        "measured_as": text(
            "An elevation rises with the water and a depth falls; empty if the file does not say",
            among=get_args(WaterDatum),
            nullable=True,
        )
    },
    "piezometers": {
        "tip_level_m": number("Elevation of the tip", nullable=True),
        "level_m": number("Elevation to which the water would rise", nullable=True),
    },
}


def _origin() -> dict[str, pa.Column]:
    return {
        "file": text("The file that it came from", nullable=True),
        "row": integer("Its row in that file or sheet, from 1", 1, nullable=True),
    }


def _monitoring(kind: InstrumentKind) -> pa.DataFrameSchema:
    columns = {"depth_m": number(kind.depth, 0, 500)} if kind.depth else {}
    columns |= {kind.column: number(kind.meaning, *kind.bounds), **_FURTHER_COLUMNS.get(kind.table, {})}
    # Intake leaves one row per instrument, time and depth; checking that again would double its cost.
    return table(
        kind.table,
        kind.description,
        instrument=text("The instrument's name"),
        time=timestamp("When it was read, by the site's clock"),
        **columns,
        flag=text("Why the reading is suspect", nullable=True),
        use_in_fit=flag("Whether back-analysis may use it"),
        use_in_alarm=flag("Whether alarms judge it: false only if it cannot be real movement"),
        **_origin(),
    )


def _result(description: str, low: float, high: float) -> pa.Column:
    return number(description, low, high, nullable=True)


TABLES: tuple[pa.DataFrameSchema, ...] = (
    table(
        "boreholes",
        "Boring logs: one row per layer, from the top down.",
        borehole=text("The hole's name"),
        top_m=number("Depth of the layer's top", 0, 500),
        bottom_m=number("Depth of its bottom", 0, 500),
        soil=text("The soil's name, after `soil_names`"),
        description=text("The log's own words", nullable=True),
        **_origin(),
    ),
    table(
        "lab",
        "Lab results: one row per sample and strength test. Index properties stand on a sample's first row.",
        sample=text("The sample's name; its row if the file gives none"),
        borehole=text("The hole that it came from", nullable=True),
        depth_m=_result("Its depth; the middle of a range", 0, 500),
        soil=text("As the file gives it, or from the log at that depth", nullable=True),
        test=text("Type of strength test, such as UU, CU, CU effective or shear box", nullable=True),
        stress=text("Which stresses c and phi refer to", among=("total", "effective"), nullable=True),
        c_kpa=_result("Cohesion", *PHYSICAL_RANGE["c_kpa"]),
        phi_deg=_result("Friction angle", *PHYSICAL_RANGE["phi_deg"]),
        cu_kpa=_result("Undrained shear strength, from which su is estimated", 0, 5000),
        cu_remoulded_kpa=_result("That of a remoulded specimen, which no analysis uses", 0, 5000),
        unit_weight_kn_m3=_result("Bulk unit weight", *PHYSICAL_RANGE["unit_weight_kn_m3"]),
        water_content_pct=_result("Natural water content", 0, 2000),
        dry_density_g_cm3=_result("Dry density", 0.03, 3),
        void_ratio=_result("Void ratio", 0.01, 30),
        liquid_limit_pct=_result("Liquid limit", 0, 1500),
        plastic_limit_pct=_result("Plastic limit", 0, 1000),
        plasticity_index=_result("Plasticity index", 0, 1000),
        frost_heave_pct=_result("Measured frost-heave ratio", -10, 100),
        second_frost_heave_pct=_result("The same, on a second freezing", -10, 100),
        **_origin(),
    ),
    *map(_monitoring, KINDS.values()),
    table(
        "replacements",
        "Instruments whose history is joined to a successor's: one row per usable `replaces`.",
        ("replaces",),
        replaces=text("The instrument that was replaced, or the earlier spelling"),
        successor=text("The one that replaces it"),
        carried_by=text("The last of its successors, under whose name its readings stand"),
    ),
    table(
        "files_read",
        "How each file was read: which cells became what, and which were left out.",
        file=text("Path within the project folder"),
        sheet=text("Empty for a text file"),
        cells=text("Columns by letter and heading, rows, or a text from a title"),
        first_row=integer("The first row that was read from those columns", 1, nullable=True),
        last_row=integer("The last", 1, nullable=True),
        table=text("The table that read the block", nullable=True),
        column=text("What they became; empty if they were left out", nullable=True),
        unit=text("The file's unit", nullable=True),
        factor=number("What its numbers were multiplied by; negative if the sign was changed", nullable=True),
        remark=text("Why they were left out, or what was changed"),
        cells_zh=text("`cells` in Chinese"),
        remark_zh=text("`remark` in Chinese"),
    ),
    table(
        "expert_scores",
        "Consequence scores: one row per expert and event, with a score or all three of its parts.",
        ("expert", "event"),
        expert=text("The expert's name or number"),
        event=text("The failure that is scored", among=get_args(Event)),
        score=_result("Overall consequence", 1, 5),
        economic=_result("Economic loss", 1, 5),
        delay=_result("Delay", 1, 5),
        casualty=_result("Casualties", 1, 5),
        **_origin(),
    ),
)
