"""What each column is called, in English, in Chinese and by symbol.

Patterns apply to a heading in lower case, without its unit, spaces or punctuation.
"""

import re

from pitwatch.intake.values.numbers import plain_text
from pitwatch.schemas.instruments.headings import NOT_A_READING, Word

LOOKALIKES = str.maketrans("фϕøɸ∅黏’′‘`´", "φφφφφ粘'''''")


def squeezed(text: str) -> str:
    return re.sub(r"[^\w'+#]|_", "", plain_text(text).casefold().translate(LOOKALIKES))


_ID = "(?:id|no|name|number|ref|reference|code|label|#)?"
_HOLE = (
    rf"(?:bore|drill|exploratory)?hole{_ID}|(?:bh|boring|loca|location|point){_ID}|(?:钻孔|勘探点|勘探孔"
    rf"|孔)(?:编号|号|名称)|钻孔"
)
_NOT_NATURAL = (
    "相对|有机|最大|最小|最优|最佳|饱和|浮|颗粒|土粒|optimum|max|min|saturat|particle|specific|relative"
    "|buoy|final"
)
_QUALIFIERS = "(?:effective|eff|total|peak|residual|res|uu|cu|cd|cq|ds|q|r|d|')*"
SUMMARY = re.compile(
    "(?:(?:sub|grand)?totals?|sum|avg|median|count|std?dev|sd|cov|standarddeviation|coefficientofvariation|(?:mean|average|max(?:imum)?|min(?:imum)?)(?:settlement|movement|displacement|load|force|change|rate)?|(?:no|number)of(?:tests|samples|results)|characteristic|range|variance|(?:lower|upper)(?:bound|quartile)|design|recommended|statistics?|(?:trigger|alert|alarm|limit)(?:level)?)(?:value)?|(?:合计|总计|小计|平均|均值|(?:累计|本次)?(?:变化量?)?最[大小]|标准差|标准值|变异系数|统计|样本数|子样数|频数|建议值|推荐值|范围值?|[大小]值平均|修正系数|报警值|预警值|控制值).{0,6}"
)

COUNTER = Word(
    r"no|#|sn|index|row|record|recno|unnamed0|elapsed|(?:elapsed|cumulative|total)?days?(?:elapsed|since\w+)?"
    "|序号|序|期次|(?:[观监]测|累[计积]|间隔)?[期次天]数"
)
ASIDE = Word(
    "remarks?|notes?|comments?|status|stage|operator|surveyor|(?:read|checked)?by|weather|quality|flag|site|project|useinfit|useinalarm|measuredas|file|备注|说明|工况|天气|状态|监测人|观测人|工程名称",
    "temp(?!orary)|batt|volt|freq|rainfall|温度|气温|频率|电压|降雨",
)
ITEM = Word(
    "(?:monitoring|measure(?:ment|d)?|instrument|sensor|reading|data)?(?:item|parameter|quantity|type|variable|kind)|(?:监测|观测|测量|测点|仪器)?(?:项目|测项|类型|类别|内容)"
)
UNIT = Word("units?|uom|单位")
MONITORING = {
    "instrument": Word(
        rf"(?:instrument|inclinometer|tube|casing|installation|sensor|gauge|gage|strut|prop|support|anchor|well"
        rf"|piezometer|standpipe|(?:monitoring|settlement)?point|marker|prism|stud|station|loadcell){_ID}"
        rf"|id|name|tag|{_HOLE}|[点井管]号|点名"
        "|(?:[监观]?测[点孔]|测斜[孔管]|仪器|传感器|支撑|锚[索杆]|水位孔|观测井)(?:编号|号|名称|名)?",
        "^(?:编号|点位(?:编号)?)$",
    ),
    "time": Word(
        "(?:survey|reading|read|measurement|measured|monitoring)?(?:date(?:and)?time|date|time(?:stamp)?)"
        "(?:ofreading|read)?|datum|(?:本次)?(?:监测|观测|测量|测试|采集|施工)?(?:日期|时间|日期时间|时刻)",
        "^date|date$|timestamp|日期",
        "previous|initial|baseline|install|report|update|上次|初始|埋设|报告",
    ),
    "unit": UNIT,
    "item": ITEM,
    "counter": COUNTER,
    "aside": ASIDE,
}
DEPTH = Word(
    "depths?|z|flevel|(?:测点|测量)?深度|孔深|埋深",
    "depth|深度",
    "max|最大|dig|excavat|开挖|interval|offset|units",
)
TIP = Word("tip(?:level|elevation|rl)|(?:探头|测点|埋设)(?:高程|标高)")
ANY_VALUE = Word("value|reading|result|(?:本次)?(?:测值|监测值|观测值|实测值|数值)", unless=NOT_A_READING)
REMOULDED = "(?i)remou?ld|recompact|reconst|(?<!un)disturbed|重塑|扰动"
RAW = {
    "a0": Word(r"a0|a\+|aplus|facea\+|正测|正向|正测读数"),
    "a180": Word("a180|aminus|faceaminus|反测|反向|反测读数"),
    "b0": Word(r"b0|b\+|bplus|faceb\+"),
    "b180": Word("b180|bminus|facebminus"),
    "axis": Word("axis|direction|方向"),
}
_SOIL = Word(
    "soil(?:name|type|unit|layer|class)?|strat(?:um|a)(?:name)?|material|lithology|geology|formation|layername|geol(?:ogical|ogy)?(?:unit|code)|(?:岩土|土层|地层|土的|土样|土|岩性)(?:名称|分类|定名|名|类)(?:与定名)?|土层|地层|岩性|(?:室内)?定名",
    "^岩石(?:名称|类型)$",
)
_LAYER = Word(
    "(?:layer|unit)(?:no|number|code|id)?|legend(?:code)?|graphic|uscs|(?:土层|地层|层)(?:编号|号|序|序号|代号)"
)
_DESCRIPTION = Word(
    "(?:soil|strat(?:um|a)|sample)?desc(?:ription)?|(?:岩性|地层|土层|岩土)?描述", "description|描述"
)
_ELEVATION = "elev|level|rl$|aod|标高|高程"
_TOP = Word(
    "(?:layer|sample|samp|geol)?(?:depth)?(?:to|of)?(?:top|from)(?:depth|oflayer)?|层?顶板?(?:深度|埋深|深)?|起始深度|(?:深度)?[自从]",
    unless=_ELEVATION,
)
_BOTTOM = Word(
    "(?:layer|sample|samp|geol)?(?:depth)?(?:to|of)?(?:bottom|base|to)(?:depth|oflayer)?|层?底板?(?:深度|埋深|深)?|终止深度|(?:深度)?[至到]",
    unless=_ELEVATION,
)
LOGS = {
    "borehole": Word(_HOLE),
    "top_m": _TOP,
    "bottom_m": _BOTTOM,
    "thickness_m": Word("(?:layer)?thick(?:ness)?|(?:分层|土层|层)?厚度?"),
    "depth_m": Word("depth(?:range|interval)?|深度(?:范围)?|埋深"),
    "ground_level_m": Word("(?:ground|collar|surface)(?:level|elevation|rl)|gl|(?:孔口|地面)(?:标高|高程)"),
    "bottom_level_m": Word("(?:bottom|base)(?:level|elevation|rl)|层?底板?(?:标高|高程)"),
    "soil": _SOIL,
    "layer": _LAYER,
    "description": _DESCRIPTION,
    "counter": COUNTER,
}
LAB = {
    "sample": Word(
        rf"(?:lab|field)?(?:sample|samp|specimen){_ID}|id|(?:野外|室内)?(?:土样|试样|样品|取样)(?:编号|号)|样号|编号"
    ),
    "borehole": Word(_HOLE),
    "depth_m": Word(
        "(?:sample|sampling|specimen)?depth(?:range)?|z|(?:取样|取土|土样|试样)?深度",
        "depth|深度",
        "water|水位",
    ),
    "top_m": _TOP,
    "bottom_m": _BOTTOM,
    "soil": _SOIL,
    "layer": _LAYER,
    "test": Word(
        "(?:shear|strength)?test(?:type|method)?|typeoftest|method|(?:试验|剪切)(?:方法|类型|方式)",
        unless="压缩|固结试验|渗透|oedom",
    ),
    "stress": Word("stress(?:type|basis)?"),
    "condition": Word(
        "(?:sample|specimen)?(?:condition|state|preparation)|(?:试样|土样)(?:状态|类型)|原状扰动"
    ),
    "cu_remoulded_kpa": Word(
        "(?:remou?lded|rem|重塑)(?:cu|su|undrained(?:shear)?strength|不排水(?:抗剪)?强度)|(?:cu|su)(?:r|rem|remou?lded)"
    ),
    "cu_kpa": Word(
        "cu|su",
        "undrained(?:shear)?strength|undrainedcohesion|不排水(?:抗剪)?强度",
        "不均匀|聚力|uniform|remou?ld|重塑",
    ),
    "c_kpa": Word(
        rf"{_QUALIFIERS}(?:c|coh|cohesion){_QUALIFIERS}|[粘内凝]聚力",
        "cohesion|[粘内凝]聚力",
        "曲率|压缩|std|sd$|^[qdr]c$|cone",
    ),
    "phi_deg": Word(
        rf"{_QUALIFIERS}(?:φ|phi|frictionangle){_QUALIFIERS}|内?摩擦角",
        "frictionangle|angleof(?:internal)?(?:friction|shear)|摩擦角",
        "std|sd$|wall|interface",
    ),
    "dry_density_g_cm3": Word(
        "[ργ]d|(?:rho|gamma)d(?:ry)?|dd",
        "dry(?:density|unitweight)|(?:density|unitweight)dry|干[密重容][度重]",
        _NOT_NATURAL,
    ),
    "unit_weight_kn_m3": Word(
        "(?:[ργ]|rho|gamma)(?:[0obt]|bulk)?|(?:bulk|wet|natural|total)?(?:unitw(?:eigh)?t|density)|(?:天然|湿)?(?:重度|容重|密度)",
        "unitweight|(?:bulk|wet|natural)density|重度|容重|密度",
        f"{_NOT_NATURAL}|dry|干|water",
    ),
    "liquid_limit_pct": Word("[wω]l|ll", "liquidlimit|液限"),
    "plastic_limit_pct": Word("[wω]p|pl", "plasticlimit|塑限"),
    "plasticity_index": Word("ip|pi", "plastic(?:ity)?index|塑性指数"),
    "water_content_pct": Word(
        "[wω][n0o]?|n?mc|wc|moisture", "(?:water|moisture)content|含水[率量]", f"{_NOT_NATURAL}|界限"
    ),
    "void_ratio": Word("e[0o]?", "voids?ratio|孔隙比", f"{_NOT_NATURAL}|各级|压力|模量"),
    "second_frost_heave_pct": Word("secondfrostheave(?:ratio)?|二次冻胀率"),
    "frost_heave_pct": Word("frostheave(?:ratio)?|冻胀率|η"),
    "counter": COUNTER,
}
EVENTS = {
    "overall": Word("overall(?:stability|instability)?|global(?:stability)?|整体(?:稳定性?|失稳)?"),
    "kick_out": Word("(?:toe)?kickout|overturning|踢脚(?:破坏)?|抗?倾覆|嵌固(?:稳定性?)?"),
    "heave": Word("(?:basal|base)?heave|(?:坑底|抗)?隆起"),
    "uplift": Word("(?:hydraulic)?uplift|(?:承压水|抗)?突涌"),
    "seepage": Word("seepage|piping|抗?渗流(?:破坏)?|渗透破坏|管涌|流土"),
}
SCORES = {
    "expert": Word(rf"(?:expert|assessor|reviewer){_ID}|name|专家(?:编号|姓名)?"),
    "event": Word("(?:risk|failure)?event|failure(?:mode)?|mode|(?:风险)?事件|破坏模式"),
    "score": Word("(?:consequence)?score|consequence|(?:后果)?(?:评分|得分|分值)|后果"),
    "economic": Word("economic(?:loss)?|cost|(?:直接)?经济(?:损失)?"),
    "delay": Word("(?:schedule)?delay|工期(?:延误|损失)?"),
    "casualty": Word("casualty|casualties|(?:人员)?伤亡"),
}
