"""Which quantity a text speaks of: a heading, a title, a sheet's name or an item."""

import re
from functools import lru_cache

from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.wording.text import said

OTHER = "another quantity"
HEAVE = "heave alone"
_SIDEWAYS = "水平(?:位移|变形)|侧向(?:位移|变形)|侧移|(?:horizontal|lateral)(?:displ|move|disp$|$)"
_UP = "heave|rebound|uplift(?!pres|force|load)|隆起|回弹|抬升"
_VERTICAL = f"settle|subsid|{_UP}|沉降|隆沉|沉隆|[竖垂][向直](?:位移|变形)|vertical(?:displ|move|disp$|$)"
_WALL_TOP = "[墙桩梁坡护压]顶|[冠圈]梁|wall(?:top|head|crest)|topof(?:the)?wall|cappingbeam|pile(?:head|top)"
_TUBE = "inclino|deflection|测斜|深层(?:水平|侧向)?位移|[墙桩土]体(?:水平|侧向)?(?:位移|变形)"
_NEIGHBOUR = "building|pipe|utilit|track|建筑|房屋|管线|轨道|立柱"
ABOUT = {
    "support_loads": "(?<!rein|work)force|(?<!down)(?<!pre)(?<!up|un)load(?!ing|ed)|轴力|拉力|内力|荷载",
    "water_levels": "water(?:level|table|depth|elev)|groundwater|depthtowater|piezomet|standpipe|水位",
    "piezometers": "pore(?:water)?pressure|pwp|pressurehead|piezometer|孔隙水|孔压|渗压",
    "settlements": _VERTICAL,
    "moments": "moment|弯矩",
    OTHER: (
        r"crack|tilt|strain|stress|vibrat|noise|converg|rain(?:fall|gauge|mm|$)|humid|wind(?:speed|dir)|flow"
        r"|baro|^bp(?:kpa)?$|(?:atm\w*|air|earth|soil|total)pressure|abs(?:olute)?pres|temp(?!orary|late)|therm|batt|volt|freq|digit|ohm|resist"
        r"|^snr|rssi|signal|checksum|easting|northing|coordinate|chainage|(?:dig|excavation)(?:depth|level)"
        "|裂缝|倾斜|应变|应力|振动|噪声|收敛|雨量|降雨|湿度|风速|流量|气压|土压|温度|气温|电压|频率|模数|坐标|里程|开挖深|挖深|巡视"
    ),
}
HOLDS = {
    "inclinometers": said("inclinometer surveys"),
    "support_loads": said("support loads"),
    "water_levels": said("water levels"),
    "settlements": said("settlements"),
    "moments": said("bending moments"),
    "wall_tops": said("movements of a wall's top"),
    "piezometers": said("pore pressures"),
    OTHER: said("a quantity that is not used"),
}


@lru_cache(4096)
def quantities_in(text: str) -> frozenset[str]:
    """Tables by name, OTHER and HEAVE. Only the layout tells a tube's sideways movement from a top's."""
    words = squeezed(text[:300])
    found = {name for name, pattern in ABOUT.items() if re.search(pattern, words)}
    found |= {table for table, column in VALUE_COLUMNS.items() if text == column and table in ABOUT}
    if re.search(_UP, words) and not re.search("settle|subsid|沉", words):
        found.add(HEAVE)
    is_sideways = re.search(_SIDEWAYS, words)
    if re.search(_TUBE, words):
        found.add("inclinometers")
    elif re.search(_WALL_TOP, words) and (is_sideways or (not found and re.search("位移|displ|move", words))):
        found.add("wall_tops")
    elif is_sideways:
        found |= {OTHER} if re.search(_NEIGHBOUR, words) and not found else {"inclinometers", "wall_tops"}
    return frozenset(found)


def in_words(quantities: frozenset[str]) -> str:
    return next(text for name, text in HOLDS.items() if name in quantities)
