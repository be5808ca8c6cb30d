"""Cells to times. The order of day and month is never guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pitwatch.intake.problems import Log, Unreadable, setting
from pitwatch.intake.values.cells import Array
from pitwatch.intake.values.numbers import plain_text
from pitwatch.wording.text import Text

FIRST_YEAR, LAST_YEAR = 1950, 2099
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
DAY = (
    r"\d{4} ?[-/.年] ?\d\d? ?[-/.月] ?\d\d? ?日?|\d\d?[-/.年]\d\d?[-/.月](?:\d{4}|\d\d)日?|(?:19"
    r"|20)\d\d[01]\d[0-3]\d"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/, ]*(?:\d{{4}}|\d\d)|{_MONTH}[-/ ]*\d\d?(?:st|nd|rd"
    rf"|th)?[-/, ]+\d{{4}}"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?"
)
CLOCK = r"(上午|下午)? ?(\d\d?)[:时]?(\d\d)分?(?::?(\d\d)(?:[.,]\d+)?秒?)? ?([ap]m)?"
STAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?({DAY})(?:[t ,_]*{CLOCK} ?(z|utc|gmt"
    rf"|[-+]\d\d:?(?:\d\d)?)?)?"
    r"(?: ?\(?(am|pm|上午|下午)\)?)?",
    re.IGNORECASE,
)
DAY_IN_TEXT = re.compile(rf"(?<![0-9])(?:{DAY})(?:[t _]\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)?(?![0-9])", re.I)
SERIAL = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")
ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
ORDER_NAMES = {"dmy": Text("day first"), "mdy": Text("month first"), "ymd": Text("year first")}


def is_date(text: str) -> bool:
    return len(text) > 5 and bool(STAMP.fullmatch(plain_text(text)))


def parse_times(texts: Sequence[str], order: str | None, file_name: str, log: Log) -> Array:
    """NaT where a text is no date. A date in the file's name may settle the order."""
    with suppress(pa.ArrowInvalid):
        times = pc.cast(pa.array(texts, pa.string()), pa.timestamp("us")).to_numpy(zero_copy_only=False)
        return _in_range(times)
    texts = [plain_text(text).lower() for text in texts]
    stamps = [STAMP.fullmatch(text) for text in texts]
    days = list(dict.fromkeys(stamp[1] for stamp in stamps if stamp))
    order = order or _order(days, file_name)
    day_of = {text: _day(text, order) for text in days}
    if zone := next((stamp[7] for stamp in stamps if stamp and stamp[7]), None):
        log.warning(
            "times are taken as written, as the site's clock, without their zone ({zone})", zone=zone.upper()
        )
    parsed = [
        _with_clock(day_of[stamp[1]], stamp) if stamp else _serial(text)
        for text, stamp in zip(texts, stamps, strict=True)
    ]
    return _in_range(np.array(parsed, "datetime64[us]"))


def stated_order(text: str) -> str | None:
    """From a label such as 'Date (m/d/y)'."""
    found = re.findall(r"(?i)(?<![a-z])([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*(?![a-z])", text)
    orders = {"".join(each).lower() for each in found} & ORDERS.keys()
    return orders.pop() if len(orders) == 1 else None


def parse_clocks(texts: Sequence[str]) -> Array:
    """Times of day, from a column of their own; zero where empty, NaT where unreadable."""
    midnight, clocks = date(2000, 1, 1), []
    for text in (plain_text(text).lower() for text in texts):
        if re.fullmatch(r"0?\.\d+|0?", text):
            clocks.append(timedelta(seconds=round(float(text or 0) * 86400)))
            continue
        stamp = STAMP.fullmatch(text) or STAMP.fullmatch(f"{midnight} {text}")
        time = _with_clock(midnight, stamp) if stamp else None
        clocks.append(time - datetime(2000, 1, 1) if time else None)  # type: ignore[arg-type]
    return np.array(clocks, "timedelta64[us]")


def _in_range(times: Array) -> Array:
    inside = (times >= np.datetime64(f"{FIRST_YEAR}")) & (times < np.datetime64(f"{LAST_YEAR + 1}"))
    seconds = (times + np.timedelta64(500, "ms")).astype("datetime64[s]")
    return np.where(inside, seconds, np.datetime64("NaT", "s")).astype("datetime64[us]")


def _day(text: str, order: str) -> date | None:
    numbers = re.findall(r"\d+", text)
    if name := re.search(_MONTH, text):
        day, year = (
            numbers[::-1] if len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4) else numbers
        )
        month = str(MONTHS.index(name[0][:3]) + 1)
    elif len(numbers) == 1:
        year, month, day = text[:4], text[4:6], text[6:]
    else:
        year, month, day = (numbers[at] for at in ORDERS[order if _needs_order(text) else "ymd"])
    try:
        return date(
            int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900), int(month), int(day)
        )
    except ValueError:
        return None


def _needs_order(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d+", text))


def _order(days: list[str], file_name: str) -> str:
    days = [text for text in days if _needs_order(text)]
    # Nobody writes the month first with dots.
    orders = [order for order in ORDERS if order != "mdy" or not all("." in text for text in days)]
    readings = {order: {text: day for text in days if (day := _day(text, order))} for order in orders}
    if len(readings["ymd"]) > 2 and min(_span(readings[order]) for order in orders) * 10 < _span(
        readings["ymd"]
    ):
        del readings["ymd"]
    best = max(readings, key=lambda order: len(readings[order]))
    if mixed := [text for read in readings.values() for text in read if text not in readings[best]]:
        raise Unreadable(
            "'{mixed}' is not written {order}, as other dates are; correct it, or {setting}",
            mixed=mixed[0],
            order=ORDER_NAMES[best],
            setting=setting("date_order", best),
        )
    rivals = [order for order, read in readings.items() if len(read) == len(readings[best])]
    named = {_day(text, "ymd") for text in re.findall(r"(?<!\d)(?:19|20)\d\d[-.]?\d\d[-.]?\d\d", file_name)}
    rivals = [order for order in rivals if named & set(readings[order].values())] or rivals
    for text, day in readings[rivals[0]].items():
        if other := next((order for order in rivals if readings[order][text] != day), None):
            raise Unreadable(
                "'{text}' could be {day} or {other}; {setting}",
                text=text,
                day=day,
                other=readings[other][text],
                setting=setting("date_order", " or ".join(rivals)),
            )
    return rivals[0]


def _span(days: dict[str, date]) -> float:
    return (max(days.values()) - min(days.values())).days if len(days) > 2 else np.inf


def _with_clock(day: date | None, stamp: re.Match[str]) -> datetime | None:
    half = stamp[2] or stamp[6] or stamp[8]
    hour, minute, second = (int(stamp[group] or 0) for group in (3, 4, 5))
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half in ("pm", "下午"))
    if day is None or hour > 24 or minute > 59 or second > 59 or day.year > LAST_YEAR:
        return None
    return datetime(day.year, day.month, day.day) + timedelta(hours=hour, minutes=minute, seconds=second)


def _serial(text: str) -> datetime | None:
    """A spreadsheet's count of days, which is what a date becomes when it loses its format."""
    if not SERIAL.fullmatch(text):
        return None
    return datetime(1899, 12, 30) + timedelta(days=float(text.replace(",", ".")))
