"""Units as people write them, and their size in the tables' own."""

import math
import re

from pitwatch.intake.values.numbers import plain_text

GRAVITY = 9.80665
FOOT_M = 0.3048
KIP_KN = 4.4482216152605


def _sizes(**spellings: tuple[float, str]) -> dict[str, float]:
    return {word: size for key, (size, others) in spellings.items() for word in (key, *others.split())}


LENGTH_M = _sizes(
    m=(1, "米 meter meters metre metres mbgl mbg mbtoc maod mod mrl masl mahd mpd msl mamsl mh2o mwc"),
    cm=(0.01, "厘米"),
    mm=(0.001, "毫米 millimeters millimetres"),
    ft=(FOOT_M, "feet foot ftbgs 英尺"),
    inch=(0.0254, "in inches 英寸"),
)
FORCE_KN = _sizes(
    kn=(1, "千牛"),
    n=(0.001, ""),
    mn=(1000, ""),
    t=(GRAVITY, "tf te tonne tonnes tonnef 吨"),
    kgf=(GRAVITY / 1000, "kg"),
    kip=(KIP_KN, "kips"),
    lbf=(KIP_KN / 1000, "lb lbs"),
)
STRESS_KPA = _sizes(
    kpa=(1, "knm2 千帕"),
    pa=(0.001, "nm2"),
    mpa=(1000, "mnm2 nmm2 兆帕"),
    bar=(100, ""),
    kgfcm2=(10 * GRAVITY, "kgcm2 ksc"),
    tm2=(GRAVITY, "tfm2"),
    psf=(KIP_KN / FOOT_M**2 / 1000, "lbft2"),
    ksf=(KIP_KN / FOOT_M**2, ""),
    tsf=(2 * KIP_KN / FOOT_M**2, ""),
    psi=(KIP_KN / 0.0254**2 / 1000, ""),
)
WEIGHT_KN_M3 = _sizes(
    knm3=(1, ""),
    gcm3=(GRAVITY, "mgm3 tm3 gcc gml"),
    kgm3=(GRAVITY / 1000, ""),
    pcf=(KIP_KN / FOOT_M**3 / 1000, "lbft3"),
)
MOMENT_KNM_PER_M = _sizes(
    knmm=(1, "knm"), mnmm=(1000, "mnm"), tmm=(GRAVITY, "tm tfm tfmm"), kipftft=(KIP_KN, "kftft")
)
ANGLE_DEG = _sizes(deg=(1, "° o 度 degree degrees degs"), rad=(180 / math.pi, "radians"))
SHARE_PCT = _sizes(pct=(1, "% percent"), fraction=(100, ""))

# By the ending of a column's name: its sizes, and the one in which the table keeps it.
BY_ENDING = {
    "pressure_kpa": (STRESS_KPA | _sizes(m=(GRAVITY, "米 mh2o mwc"), ft=(GRAVITY * FOOT_M, "")), "kPa"),
    "_knm_per_m": (MOMENT_KNM_PER_M, "kNm/m"),
    "_kn_m3": (WEIGHT_KN_M3, "kN/m3"),
    "_g_cm3": (WEIGHT_KN_M3, "g/cm3"),
    "_mm": (LENGTH_M, "mm"),
    "_m": (LENGTH_M, "m"),
    "_kn": (FORCE_KN, "kN"),
    "_kpa": (STRESS_KPA, "kPa"),
    "_deg": (ANGLE_DEG, "deg"),
    "_pct": (SHARE_PCT, "%"),
}
# A ton may be short, long or metric; the others measure what no table holds.
UNUSABLE = (
    "ton tons hz hz2 khz με microstrain ue ustrain digit digits volt volts mv ma degc °c degf °f ohm ohms "
    "mmd mmday md mday cms knd mmh2o mbar hpa"
)
IMPERIAL = {"ft", "feet", "foot", "ftbgs", "in", "inch", "inches", "psf", "psi", "pcf", "kip", "kips"}
KNOWN = {word for sizes, _ in BY_ENDING.values() for word in sizes} | set(UNUSABLE.split())
SERIAL_NUMBER = re.compile(r" ?\([^()]*\bS/N\b[^()]*\)")
SCALED = re.compile(r"[x×]?(0\.0*1|(?<=[x×])10+)(?=[a-z])")


def unit_key(text: str) -> str:
    text = re.sub(r"(?<![a-z])per(?![a-z])", "", plain_text(text).casefold().replace("µ", "μ"))
    text = re.sub(r"([·.* ][a-z]+)\^?-([123])", r"\1\2", text)
    return re.sub(r"(?<!\d)\.|[\s_/·•⋅*^()\[\]-]|\.$", "", text)


def _scale(text: str) -> tuple[float, str]:
    key = unit_key(text)
    scaled = SCALED.match(key)
    return (float(scaled[1]), key[scaled.end() :]) if scaled else (1.0, key)


def is_unit(text: str) -> bool:
    return _scale(text)[1] in KNOWN


def own_unit(column: str) -> str | None:
    return next((unit for ending, (_, unit) in BY_ENDING.items() if column.endswith(ending)), None)


def factor(unit: str, column: str) -> float | None:
    """What turns that unit into the column's own, or None if it cannot be done."""
    for ending, (sizes, own) in BY_ENDING.items():
        if column.endswith(ending):
            scale, key = _scale(unit)
            return scale * sizes[key] / sizes[unit_key(own)] if key in sizes else None
    return 1.0


def is_elevation(unit: str) -> bool:
    return unit_key(unit) in ("maod", "mod", "mrl", "masl", "mahd", "mpd", "msl", "mamsl")


def is_imperial(unit: str) -> bool:
    return unit_key(unit) in IMPERIAL


def split_unit(text: str) -> tuple[str, str | None]:
    """A heading without its unit, and the unit, if it names a known one."""
    text = SERIAL_NUMBER.sub("", text)
    for bracket in reversed(list(re.finditer(r"[(\[【]([^()\[\]]*)[)\]】]", text))):
        inside = re.sub(r"(?i)^(units?|单位|in) ?[: ]", "", bracket[1].strip())
        for unit in (inside, *re.split(r"[,;] ?", inside)):
            if is_unit(unit):
                return text[: bracket.start()] + inside.replace(unit, "", 1) + text[bracket.end() :], unit
    for gap in re.finditer(r"-in-|(?: in)?[\s_/,]+|(?<=[^\x00-\x7f])(?=[a-zA-Z])|(?=[%°])", text):
        unit = text[gap.end() :]
        # In 'dug to 5 m', the unit is the number's own.
        follows_a_number = re.search(r"(?<![a-zA-Z\d-])-?\d[\d.]*$", text[: gap.start()])
        if gap.start() and is_unit(unit) and not follows_a_number and not re.match(r"[o度nN]$|.*[()]", unit):
            return text[: gap.start()], unit
    return text, None
