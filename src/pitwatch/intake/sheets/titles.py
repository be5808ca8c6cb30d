"""What a sheet says outside its table: whose readings, of which day, in what unit."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from pitwatch.intake.problems import Unreadable, listed, setting
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.sheet import Sheet, tidy_name
from pitwatch.intake.sheets.vocabulary import DEPTH, squeezed
from pitwatch.intake.values.dates import DAY_IN_TEXT, is_date
from pitwatch.intake.values.numbers import is_number, plain_text
from pitwatch.intake.values.units import factor, is_unit
from pitwatch.wording.text import Text

NAME_LABEL = (
    r"(?:instrument|inclinometer|tube|casing|installation|borehole|hole|boring|well|gauge|strut|point)"
    r"(?:id|no|name|number|ref)?|(?:测点|测孔|测斜孔|测斜管|钻孔|孔|管|点|井)(?:编号|号|名称)|测斜[孔管]|测点"
)
DAY_LABEL = (
    r"(?:current|latest)?(?:survey|reading)?date(?:time)?[dmy]*"
    "|(?:本次)?(?:监测|观测|测量|测试|本次)?(?:日期|时间)"
)
OTHER_DAY = re.compile(
    r"(?i)(previous|initial|base\w*|install\w*|report\w*|print\w*|export\w*|上次|初[始次测]|埋设|报告).{0,12}$"
)
GENERIC = re.compile(
    r"(?i)(sheet|tabelle|feuil|hoja|table|page|data|readings?|results?|工作表|数据|表)[ _]?\(?\d*\)?"
)
PERIOD = re.compile(
    r"(?i)第?\d+[期次月周日]|\d+[年月].*|(week|month|day|survey|jan|feb|mar|apr|may|jun|jul|aug|sep"
    r"|oct|nov|dec)[a-z]*[ -]?\d*|[\d.-]{4,}"
)
FILLER = re.compile(
    r"(?i)(?<![a-z])(corrected|correction|revised|rev ?\d+|final|copy|export|late|data|readings?|raw|log"
    r"|(survey|week|day|part|v)[ _-]?\d+|survey|updated?|new|latest|results?|cumulative"
    r"|inclinometers?)(?![a-z0-9])|\(\d+\)$|(?<!\d)20\d\d-[01]\d(?!\d)|更正|修正|修订|副本|测斜(数据|成果)?|数据"
)
UNIT_IN_A_NOTE = re.compile(
    r"(?i)(?:单位[均都]?[为是:]?|\bunits?(?::| are| is)(?: in)?|\bin\b) ?([^\s()\[\].]+)"
)
WHOLE_TABLE = re.compile(
    r"(?:notes?|all|the|values?|readings?|measurements?|figures|dimensions|data|are|is|given|shown|\d"
    "|[备附]?注|说明|[本上]?表[中内]?|以上|所有|数[据值]|[测读]值|读数|计量|的)*"
)
AN_ID_IN_TEXT = re.compile(r"(?<![A-Za-z0-9])[A-Z]{1,4}-?\d{1,3}(?:-\d{1,2})?[A-Z]?(?![A-Za-z0-9])")


def labelled(sheet: Sheet, label: str) -> list[str]:
    """A label's values, last first: after its colon, in the next cell, or under it in a row of labels."""
    values = []
    for at, row in enumerate(sheet.titles):
        under = sheet.titles[at + 1] if at + 1 < len(sheet.titles) else ()
        for index, cell in enumerate(row):
            for key, value in re.findall(
                r"([^\s:,][^:,]*?) ?: ?((?:(?!\s\s|\s\S*[^\d\s]:|,).)+)", plain_text(cell)
            ):
                if any(re.fullmatch(label, squeezed(words)) for words in (key, key.split("  ")[-1])):
                    values.append(value.strip())
            if cell and re.fullmatch(label, squeezed(cell)):
                beside = next((other for other in row[index:] if other and other != cell), "")
                is_row_of_labels = len(set(row)) > 4 and not any(
                    re.match(r"[\d.]+$|.*[:：]$", each) for each in row
                )
                values.append(under[index] if is_row_of_labels and under else beside)
    return [value for value in reversed(values) if value]


def own_name(sheet: Sheet) -> str:
    """The name of the one instrument or hole on a sheet that has no column of names."""
    name = _own_name(sheet)
    column = "borehole" if sheet.table == "boreholes" else "instrument"
    sheet.record(Text("'{name}', from a title or a name", name=name), column)
    return name


def _own_name(sheet: Sheet) -> str:
    if sheet.is_one_of_several and not sheet.rule.instrument:
        for row in reversed(sheet.titles):
            line = replace(sheet, titles=[row])
            if names := labelled(line, NAME_LABEL) or AN_ID_IN_TEXT.findall(line.title_text):
                return tidy_name(names[0])
    tab = tidy_name(sheet.grid.name)
    tab = "" if GENERIC.fullmatch(tab) or PERIOD.fullmatch(tab) or is_date(tab) else _bare(tab)
    stated = next(iter(labelled(sheet, NAME_LABEL)), "")
    in_title = set(AN_ID_IN_TEXT.findall(sheet.title_text))
    # Titles are often copied from sheet to sheet unchanged, so a tab that looks like a name comes first.
    if name := sheet.rule.instrument or (tab if re.search(r"\d", tab) else stated):
        return tidy_name(name)
    path = PurePosixPath(sheet.log.file)
    from_file, folder = (
        _bare(path.stem),
        path.parent.name if AN_ID_IN_TEXT.fullmatch(path.parent.name) else "",
    )
    # A logger names its files by its serial number, and says where it is on a line of its own.
    if re.match(r"\d{6}", from_file) and (
        place := re.search(r"(?im)^location:\s*(\S*\d\S*)$", sheet.title_text)
    ):
        from_file = place[1]
    name = from_file if re.search(r"\d", from_file) else in_title.pop() if len(in_title) == 1 else folder
    remedy = Text("if that is wrong, {setting}", setting=setting("instrument", "NAME"))
    chosen = tidy_name(name or tab or from_file or path.parent.name or path.stem) or "unnamed"
    text = Text("no column gives a name, so all of it is '{chosen}'; {remedy}", chosen=chosen, remedy=remedy)
    sheet.log.add("info" if name else "warning", text)
    return chosen


def _bare(text: str) -> str:
    bare = FILLER.sub("", DAY_IN_TEXT.sub("", text)).strip(" _-.").removesuffix("()").strip(" _-.")
    return text if bare.isdigit() and not DAY_IN_TEXT.search(text) else bare


def own_time(sheet: Sheet) -> np.datetime64 | None:
    """The time of the one survey on a sheet that has no column of dates."""
    found = [
        day for value in labelled(sheet, DAY_LABEL)[:1] for day in DAY_IN_TEXT.findall(plain_text(value))
    ]
    for text in (sheet.title_text, sheet.grid.name, sheet.stem):
        found = found or [
            day[0] for day in DAY_IN_TEXT.finditer(text) if not OTHER_DAY.search(text[: day.start()])
        ]
    times = {time for time in sheet.times(found) if not np.isnat(time)}
    if len(times) > 1:
        raise Unreadable(
            "its title has several dates ({names}); label the survey's own as 'Date:'", names=listed(found)
        )
    if times:
        sheet.record(Text("'{found}', from a title or a name", found=found[0]), "time")
    return times.pop() if times else None


def _noted_units(sheet: Sheet, column: str) -> Iterator[str]:
    """From a sentence such as 'all values are in cm', if it is about the whole table or that column."""
    notes = [cell for row in (*sheet.titles, *sheet.foot) if not any(map(is_number, row)) for cell in row]
    for clause in re.split(r"[,;。\n]|\. ", plain_text("\n".join(dict.fromkeys(notes)))):
        start = 0
        for found in (each for each in UNIT_IN_A_NOTE.finditer(clause) if is_unit(each[1])):
            about, start = squeezed(clause[start : found.start()].rpartition(":")[2]), found.end()
            word, is_of_all = (
                DEPTH if column == "depth_m" else sheet.kind.headings,
                WHOLE_TABLE.fullmatch(about),
            )
            if column == "depth_m":
                is_its = re.search(word.within, about) or (is_of_all and sheet.table == "boreholes")
            else:
                is_its = (
                    is_of_all or re.search(word.within, about) or sheet.table in sheet.quantities_in(about)
                )
            # Tons are ambiguous, and are refused later with a message that says so.
            fits = factor(found[1], column) or (column == "force_kn" and "ton" in found[1].lower())
            if is_its and fits and not re.search(word.unless, about):
                yield found[1]


def with_depth_unit(sheet: Sheet, columns: Mapping[str, Heading]) -> dict[str, Heading]:
    """A log's or a lab sheet's lengths that have no unit take that of its title or its note."""
    unit = own_unit_of(sheet, "depth_m", [])
    return {
        name: replace(each, unit=each.unit or unit) if name.endswith("_m") else each
        for name, each in columns.items()
    }


def own_unit_of(sheet: Sheet, column: str, texts: list[str]) -> str | None:
    """The unit of a table's values, from its title, its corner, a note, or the name of its sheet or file."""
    label = "depthunits?|深度单位" if column == "depth_m" else "(?:display|reading)?units?|单位"
    stated = [*(value.strip("()") for value in labelled(sheet, label)), *_noted_units(sheet, column)]
    if column == "depth_m":
        return next(iter(stated), None)
    for text in map(plain_text, [*texts, sheet.title_text, sheet.grid.name, sheet.stem]):
        text = re.sub(r"(?i)(depths?|深度|孔深)\s*(\(.*?\)|\[.*?\]|in \w+|/\w+)", "", text)
        stated += re.findall(r"(?i)(?:单位:? ?|\bunits?: ?)([^\s()\[\],;]+)", text)
        for found in re.finditer(r"(?:[(\[]|\bin )([^\s()\[\],;]+)", text):
            # A lone letter may mark a side, and metres a level, unless it follows the quantity's own name.
            is_ambiguous = len(found[1]) == 1 or found[1].lower() in ("ft", "feet")
            if not is_ambiguous or re.search(
                sheet.kind.headings.within, squeezed(text[: found.start()])[-16:]
            ):
                stated.append(found[1])
        stated += re.findall(r"[_ /](mm|cm|kN|kips?|tonnes)$", text)
    units = [unit for unit in stated if is_unit(unit)]
    usable = {factor(unit, column): unit for unit in units if factor(unit, column)}
    if len(usable) > 1:
        return " or ".join(usable.values())
    return next(iter([*usable.values(), *(unit for unit in units if not factor(unit, "depth_m"))]), None)
