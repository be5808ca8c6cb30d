"""One record for each kind of instrument. Its table, folder, reader, alarms and plot follow from that."""

from dataclasses import dataclass

from pitwatch.schemas.instruments.headings import (
    CUMULATIVE,
    MOVEMENT,
    NOT_ABSOLUTE,
    NOT_CUMULATIVE,
    SIDEWAYS,
    VERTICAL,
    Word,
)
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.wording.text import Text


@dataclass(frozen=True, kw_only=True)
class InstrumentKind:
    table: str
    """The name of its table, of its folder in `monitoring/`, and of the stage that reads it."""
    contents: Text
    """What the table holds, in words that fit into a sentence."""
    description: str
    """The table's entry in the reference."""
    column: str
    """The column that holds its readings. The name ends in the unit."""
    meaning: str
    """That column's entry in the reference."""
    bounds: tuple[float, float]
    """A reading outside these cannot be real, and is set aside."""
    depth: str | None = None
    """The entry of `depth_m`, for an instrument that is read at several depths."""
    headings: Word
    """The headings by which a file names that column."""
    name_headings: str = "$^"
    """A pattern for the heading over the instruments' names, besides the usual ones such as 'Point'."""
    beside_names: str = "$^"
    """A pattern for words that are no part of an instrument's name in a heading, as in 'KP1 heave'."""
    topic: str | None = None
    """A pattern for a title, a sheet's name or an item that speaks of these readings."""
    resembles: str | None = None
    """The table of another kind that titles describe in the same words.

    Such words then mean this kind only in its own folder, so no file elsewhere is read differently for it.
    """
    directions: str | None = None
    """A pattern for the directions in a note on signs. Its one group matches the positive direction."""
    is_levelled: bool = False
    """Whether it is a vertical movement, for which a file may wrongly give elevations."""
    noise_floor: float
    """The least departure from the neighbouring readings that is worth a flag."""
    positive: tuple[Text, float] | None = None
    """The positive direction, and a size beyond which mostly negative readings suggest the opposite one."""
    wall_key: str | None = None
    """The attribute of a wall that lists its instruments of this kind."""
    rules: tuple[AlarmRule, ...] = ()
    """The first is the main one."""
    plot: tuple[Text, Text] | None = None
    """The title of its history in the report, and the label of the vertical axis."""

    @property
    def is_movement(self) -> bool:
        return any(rule.is_movement for rule in self.rules)


_OUTWARD, _UPWARD = Text(" away from the pit"), Text(" upward")
DEFLECTION = AlarmRule(
    "deflection",
    Text("deflection"),
    "mm",
    "size",
    key="deflection_limit_mm",
    default="movement",
    on_wall="deflection",
    negative=_OUTWARD,
)
RATE = AlarmRule(
    "rate",
    Text("rate of movement"),
    "mm/day",
    "rate",
    key="rate_limit_mm_day",
    default="rate",
    on_wall="rate",
    negative=_OUTWARD,
)
SUPPORT_FORCE = AlarmRule(
    "support_force",
    Text("support force"),
    "kN",
    "size",
    key="force_limit_kn",
    on_wall="support",
    negative=Text(" in tension"),
)
MOMENT = AlarmRule(
    "moment", Text("measured moment"), "kNm/m", "size", key="moment_limit_knm_per_m", on_wall="moment"
)
LEAST_FORCE = AlarmRule(
    "support_force_low", Text("support force (lower limit)"), "kN", "least", key="force_min_kn"
)
TILT = AlarmRule("tilt", Text("tilt"), "m/m", "tilt", key="tilt_limit")
STALE = AlarmRule("stale", Text("time since the last reading"), "days", "age", key="stale_after_days")
ACCELERATING = AlarmRule("accelerating", Text("acceleration"), "mm/day", "sign")
SUPPORT_LOSS = AlarmRule("support_loss", Text("loss of a support"), "kN", "sign")

INCLINOMETERS = InstrumentKind(
    table="inclinometers",
    contents=Text("inclinometer surveys"),
    description="Inclinometer surveys: one row per inclinometer, time and depth.",
    column="deflection_mm",
    meaning="Cumulative deflection toward the pit, carried across any re-zeroing",
    bounds=(-3000, 3000),
    depth="Depth below the top of the casing",
    headings=Word(
        "(?:cum(?:ulative)?)?(?:lateral|horizontal|wall)?(?:deflection|displacement|movement|defl|disp)"
        rf"|(?:本次)?(?:累[计积])?(?:深层)?(?:水平|侧向)?(?:位移|变形)[量值]?|{CUMULATIVE}",
        "defl|displ|disp$|movement|^cum|位移|累[计积]",
        f"{NOT_CUMULATIVE}|vertical|resultant|deviation|^cum(?:ulative)?dev|position|display|竖向|垂直",
    ),
    directions=SIDEWAYS,
    noise_floor=3.0,
    positive=(Text("toward the pit"), 5.0),
    wall_key="inclinometers",
    rules=(
        DEFLECTION,
        RATE,
        AlarmRule(
            "sustained_rate",
            Text("rate over three surveys"),
            "mm/day",
            "sustained_rate",
            follows=RATE,
            share=0.7,
            negative=_OUTWARD,
        ),
    ),
    plot=(Text("Deflection in time"), Text("Greatest deflection, in or out (mm)")),
)
SUPPORT_LOADS = InstrumentKind(
    table="support_loads",
    contents=Text("support loads"),
    description="Instrumented supports: one row per load cell or strain gauge, and time.",
    column="force_kn",
    meaning="Force in one support, positive in compression",
    bounds=(-1e5, 1e5),
    headings=Word(
        "(?:axial|strut|prop|support|anchor)*(?:force|load)|measured|current|latest"
        "|(?:本次|实测)?(?:支撑|锚索|锚杆)?(?:轴力|内力|拉力|荷载)值?",
        "force|load|轴力",
        NOT_ABSOLUTE,
    ),
    topic="(?<!rein|work)force|(?<!down)(?<!pre)(?<!up|un)load(?!ing|ed)|轴力|拉力|内力|荷载",
    directions="(compress|压)|tens(?:ion|ile)|拉",
    noise_floor=200.0,
    positive=(Text("in compression"), 100.0),
    wall_key="gauges",
    rules=(SUPPORT_FORCE, LEAST_FORCE),
    plot=(Text("Support force in time"), Text("Force (kN)")),
)
WATER_LEVELS = InstrumentKind(
    table="water_levels",
    contents=Text("water levels"),
    description="Water levels: one row per well and time.",
    column="level_m",
    meaning="The level as the file gives it",
    bounds=(-500, 6000),
    headings=Word(
        "(?:ground)?(?:water)?(?:level|table|elevation|elev|depth|head|rl)|g?wl|dtw|dip|(?:depthto)?water"
        "|(?:本次)?(?:地下)?(?:水位|水头)?(?:水位|高程|标高|埋深|深度)值?",
        "water(?:level|depth|elev)|piezometric(?:level|elev|head)|depth(?:to|below)|水位",
        f"{NOT_ABSOLUTE}|ground(?!water).*(?:level|elev)|^collar|^top|tip|depthto(?:base|bottom)"
        "|(?:管口|孔口|地面)[高标][程高]",
    ),
    topic="water(?:level|table|depth|elev)|groundwater|depthtowater|piezomet|standpipe|水位",
    noise_floor=0.5,
    rules=(
        AlarmRule("water_change", Text("change of water level"), "m", "change", key="level_change_limit_m"),
        AlarmRule("water_rate", Text("rate of water level"), "m/day", "rate", key="level_rate_limit_m_day"),
        AlarmRule("water_low", Text("water level reading (lower limit)"), "m", "least", key="level_min_m"),
        AlarmRule(
            "water_high", Text("water level reading (upper limit)"), "m", "greatest", key="level_max_m"
        ),
    ),
    plot=(Text("Water level in time"), Text("Level as recorded (m)")),
)
SETTLEMENTS = InstrumentKind(
    table="settlements",
    contents=Text("settlements"),
    description="Settlement points: one row per point and time.",
    column="settlement_mm",
    meaning="Cumulative settlement, positive downward",
    bounds=(-3000, 3000),
    headings=Word(
        rf"(?:cum(?:ulative)?|total)?(?:settlement|subsidence)|total(?:movement)?|{CUMULATIVE}"
        "|(?:本次)?(?:累[计积]|总)?沉降[量值]?",
        "settle|verticaldisp|verticalmove|沉降|累[计积]|[竖垂][向直]位移"
        f"|^(?:cum(?:ulative)?)?{MOVEMENT}$|^heave$|^隆起[量值]?$|(?:basal|base|ground|total|cumulative)heave",
        f"{NOT_CUMULATIVE}|horizontal|水平|elevation|高程|标高",
    ),
    topic=VERTICAL,
    directions=r"(下沉|下降|沉降|down|settle)|上升|上抬|隆起|抬升|up(?:ward|lift|\b)|heave",
    is_levelled=True,
    noise_floor=3.0,
    positive=(Text("downward"), 2.0),
    wall_key="settlement_points",
    rules=(
        AlarmRule(
            "settlement", Text("settlement"), "mm", "size", key="settlement_limit_mm", negative=_UPWARD
        ),
        AlarmRule(
            "settlement_rate",
            Text("rate of settlement"),
            "mm/day",
            "rate",
            key="settlement_rate_limit_mm_day",
            default="rate",
            negative=_UPWARD,
        ),
    ),
    plot=(Text("Settlement in time"), Text("Settlement (mm)")),
)
MOMENTS = InstrumentKind(
    table="moments",
    contents=Text("bending moments"),
    description="Measured bending moments: one row per string of strain gauges, time and depth.",
    column="moment_knm_per_m",
    meaning="Bending moment, with the sign of `wall_response`",
    bounds=(-1e5, 1e5),
    depth="Depth of the strain gauge",
    headings=Word("(?:bending)?moment|弯矩值?", "moment|弯矩", NOT_ABSOLUTE),
    topic="moment|弯矩",
    noise_floor=100.0,
    wall_key="moment_gauges",
    rules=(MOMENT,),
    plot=(Text("Measured moment in time"), Text("Greatest moment (kNm/m)")),
)
WALL_TOPS = InstrumentKind(
    table="wall_tops",
    contents=Text("movements of a wall's top"),
    description="Surveyed points on a wall's top: one row per point and time.",
    column="displacement_mm",
    meaning="Cumulative horizontal movement, positive toward the pit",
    bounds=(-3000, 3000),
    headings=Word(
        rf"(?:cum(?:ulative)?|total)?(?:lateral|horizontal)?(?:displacement|movement|disp)|(?:本次)?(?:累[计积])?(?:水平)?位移[量值]?|{CUMULATIVE}",
        "displ|disp$|movement|^cum|位移|累[计积]",
        f"{NOT_CUMULATIVE}|vertical|settle|resultant|display|竖向|垂直|沉降",
    ),
    directions=SIDEWAYS,
    noise_floor=3.0,
    positive=(Text("toward the pit"), 5.0),
    wall_key="top_points",
    rules=(
        AlarmRule(
            "top_movement",
            Text("movement of the wall's top"),
            "mm",
            "size",
            key="top_limit_mm",
            default="movement",
            follows=DEFLECTION,
            negative=_OUTWARD,
        ),
        # One optical survey may be out by a whole day's limit, so the rate must be sustained.
        AlarmRule(
            "top_rate",
            Text("rate of the wall's top"),
            "mm/day",
            "sustained_rate",
            key="top_rate_limit_mm_day",
            default="rate",
            follows=RATE,
            negative=_OUTWARD,
        ),
    ),
    plot=(Text("The wall's top in time"), Text("Movement toward the pit (mm)")),
)
# Piezometers have no rules, because they are watched as the water levels that they give.
PIEZOMETERS = InstrumentKind(
    table="piezometers",
    contents=Text("pore pressures"),
    description="Piezometers: one row per tip and time. Their levels are in `water_levels` too.",
    column="pressure_kpa",
    meaning="Pore pressure at the tip",
    bounds=(-200, 10_000),
    headings=Word(
        "(?:pore)?(?:water)?pressure|pwp|u|(?:pressure)?head|(?:孔隙水)?压力|孔压|水头",
        "pressure|压力|孔压",
        f"{NOT_ABSOLUTE}|atm|baro|air|excess|absolute|气压|超[孔静]",
    ),
    topic="pore(?:water)?pressure|pwp|pressurehead|piezometer|孔隙水|孔压|渗压",
    noise_floor=5.0,
)
COLUMN_HEAVES = InstrumentKind(
    table="column_heaves",
    contents=Text("column heaves"),
    description="Surveyed columns (king posts): one row per column and time.",
    column="heave_mm",
    meaning="Cumulative vertical movement, positive upward",
    bounds=(-3000, 3000),
    headings=Word(
        f"(?:column|kingpost)?(?:heave|uplift)|(?:立柱)?(?:隆起|隆沉)[量值]?|{CUMULATIVE}",
        f"heave|uplift|vertical(?:disp|move)|隆起|隆沉|[竖垂][向直]位移|累[计积]|{MOVEMENT}$",
        f"{NOT_CUMULATIVE}|horizontal|水平|settle|沉降|elevation|高程|标高",
    ),
    name_headings="(?:column|kingpost)(?:id|no|name)?|立柱(?:编号|号)?",
    beside_names="heave|uplift|隆起量?",
    # A title that says "settlement" may count downward, so it is left to that table.
    topic=f"^(?!.*(?:settle|subsid|沉降|basal|坑底)).*(?:{VERTICAL}|kingpost|立柱)",
    resembles="settlements",
    directions=r"(上升|上抬|隆起|抬升|up(?:ward|lift|\b)|heave)|下沉|下降|沉降|down|settle",
    is_levelled=True,
    noise_floor=3.0,
    positive=(Text("upward"), 5.0),
    wall_key="king_posts",
    rules=(
        AlarmRule(
            "column_heave",
            Text("column heave"),
            "mm",
            "size",
            key="heave_limit_mm",
            negative=Text(" downward"),
        ),
        AlarmRule(
            "heave_rate",
            Text("rate of column heave"),
            "mm/day",
            "rate",
            key="heave_rate_limit_mm_day",
            default="rate",
            negative=Text(" downward"),
        ),
    ),
    plot=(Text("Column heave in time"), Text("Heave (mm)")),
)

KINDS = {
    kind.table: kind
    for kind in (
        INCLINOMETERS,
        SUPPORT_LOADS,
        WATER_LEVELS,
        SETTLEMENTS,
        MOMENTS,
        WALL_TOPS,
        PIEZOMETERS,
        COLUMN_HEAVES,
    )
}
WATCHED = {table: kind for table, kind in KINDS.items() if kind.rules}
RULES = {
    rule.code: rule
    for rule in (
        *(rule for kind in KINDS.values() for rule in kind.rules),
        TILT,
        STALE,
        ACCELERATING,
        SUPPORT_LOSS,
    )
}
