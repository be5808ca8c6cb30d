"""Patterns for the words by which a file names an instrument's readings, in English and in Chinese.

Unless it says otherwise, a pattern applies to a text in lower case, without its unit, spaces or punctuation.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    """The headings that name one column."""

    exact: str
    """Matches the whole heading."""
    within: str = "$^"
    """Matches any part of it; used when no column matches exactly."""
    unless: str = "$^"
    """Anywhere in the heading or above it, shows that the column holds something else."""


NOT_A_READING = (
    "rate|velocity|perday|previous|^prev|initial|baseline|limit|alarm|alert|warning|trigger|threshold"
    "|(?<![a-z])(?:amber|red|yellow|green|action)(?:level|value|kn|mm|m)?$|design|predict|forecast|allow"
    "|capacity|lockoff|working(?:load|force)|maximum|minimum|^max|^min|max$|min$|std|tmx$|tmn$"
    "|速率|[上前][次期]|上[周月]|初始|初值|报警|预警|警戒|控制值|设计|预测|锁定|限值|最大|最小"
)
_A_STEP = r"incr|增量|^δ[a-z]*\d"
NOT_CUMULATIVE = (
    rf"{NOT_A_READING}|{_A_STEP}|(?:dai|week|month)ly|since(?:last|prev)|this(?:week|month|period)"
    r"|(?:^|\d)(?:change|变化)|differential|本[次期周月](?!累|总)|单次|日变|差异沉降|沉降差"
)
NOT_ABSOLUTE = rf"{NOT_A_READING}|{_A_STEP}|change|delta|drawdown|preload|变化|变量|降深|预加|累计"
CUMULATIVE = (
    "cum(?:ulative)?(?:change|movement)?|totalchange|movementtodate"
    "|(?:本[次期])?(?:累[计积](?:变化|变形|变量)?|总变[化形])[量值]?"
)
SUPPORT_NAMES = (
    "(?:tieback|tierod|tie|tendon|raker|brace|bracing|(?:soil)?nail|(?:rock)?bolt|(?:ground|rock|soil)anchor"
    "|waler|cell|straingau?ge|(?:strut|prop|anchor|tieback)(?:loadcell|gau?ge))s?"
    "(?:id|no|name|number|ref|reference|code|label|#)?"
    "|(?:土钉|斜撑|[钢砼]支撑|拉杆|轴力计|[锚测]力计|锚索计)(?:编号|号|名称|名)?"
)
"""Headings over the names of instrumented supports, besides those that any instrument may have."""
MOVEMENT = "(?:movement|displacement|位移[量值]?)"
UP = "heave|rebound|uplift(?!pres|force|load)|隆起|回弹|抬升"
VERTICAL = f"settle|subsid|{UP}|沉降|隆沉|沉隆|[竖垂][向直](?:位移|变形)|vertical(?:displ|move|disp$|$)"
# This applies to a note as it is written. Its group matches the direction toward the pit.
_PIT, _TOWARD = "(?:the )?(?:pit|excavat|dig|cut|basement|shaft)", "(?:towards?|into) "
SIDEWAYS = (
    f"(坑内|向内|向基坑(?!外)|inward|{_TOWARD}{_PIT}|away from (?:the )?retained)"
    f"|坑外|向外|[背远]离基?坑|outward|away(?! from (?!{_PIT}))|{_TOWARD}(?:the )?retained"
)
