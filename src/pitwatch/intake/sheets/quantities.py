"""Which quantity a text speaks of: a heading, a title, a sheet's name or an item."""

import re
from functools import lru_cache

from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.schemas.instruments.headings import UP
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.wording.text import Text

OTHER = "another quantity"
HEAVE = "heave alone"
_SIDEWAYS = "水平(?:位移|变形)|侧向(?:位移|变形)|侧移|(?:horizontal|lateral)(?:displ|move|disp$|$)"
_WALL_TOP = "[墙桩梁坡护压]顶|[冠圈]梁|wall(?:top|head|crest)|topof(?:the)?wall|cappingbeam|pile(?:head|top)"
_INCLINOMETER = "inclino|deflection|测斜|深层(?:水平|侧向)?位移|[墙桩土]体(?:水平|侧向)?(?:位移|变形)"
_NEIGHBOUR = "building|pipe|utilit|track|建筑|房屋|管线|轨道|立柱"
_OTHER = (
    r"crack|tilt|strain|stress|vibrat|noise|converg|rain(?:fall|gauge|mm|$)|humid|wind(?:speed|dir)|flow"
    r"|baro|^bp(?:kpa)?$|(?:atm\w*|air|earth|soil|total)pressure|abs(?:olute)?pres|temp(?!orary|late)|therm|batt|volt|freq|digit|ohm|resist"
    r"|^snr|rssi|signal|checksum|easting|northing|coordinate|chainage|(?:dig|excavation)(?:depth|level)"
    "|裂缝|倾斜|应变|应力|振动|噪声|收敛|雨量|降雨|湿度|风速|流量|气压|土压|温度|气温|电压|频率|模数|坐标|里程|开挖深|挖深|巡视"
)
# A kind that resembles another is never recognised outside its own folder.
TOPICS = {table: kind.topic for table, kind in KINDS.items() if kind.topic and not kind.resembles}


@lru_cache(4096)
def quantities_in(text: str, home: str | None = None) -> frozenset[str]:
    """The tables that a text speaks of, with OTHER and HEAVE. `home` is the table of the file's folder.

    Sideways movement counts for both inclinometers and wall tops, since only the layout tells them apart.
    """
    words = squeezed(text[:300])
    found = {name for name, topic in (*TOPICS.items(), (OTHER, _OTHER)) if re.search(topic, words)}
    found |= {table for table in TOPICS if text == KINDS[table].column}
    if re.search(UP, words) and not re.search("settle|subsid|沉", words):
        found.add(HEAVE)
    is_sideways = re.search(_SIDEWAYS, words)
    if re.search(_INCLINOMETER, words):
        found.add("inclinometers")
    elif re.search(_WALL_TOP, words) and (is_sideways or (not found and re.search("位移|displ|move", words))):
        found.add("wall_tops")
    elif is_sideways:
        found |= {OTHER} if re.search(_NEIGHBOUR, words) and not found else {"inclinometers", "wall_tops"}
    own = KINDS.get(home or "")
    if (
        own
        and own.resembles
        and own.topic
        and found <= {own.resembles, HEAVE}
        and re.search(own.topic, words)
    ):
        found = {own.table}
    return frozenset(found)


def in_words(quantities: frozenset[str]) -> Text:
    contents = (kind.contents for table, kind in KINDS.items() if table in quantities)
    return next(contents, Text("a quantity that is not used"))
