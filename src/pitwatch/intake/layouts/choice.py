"""One file of monitoring data, in whichever layout, to its readings."""

import numpy as np
import pandas as pd

from pitwatch.intake.frames import stacked, within_range
from pitwatch.intake.layouts.causes import why_unread
from pitwatch.intake.layouts.dates_across import read_across
from pitwatch.intake.layouts.dates_down import read_down
from pitwatch.intake.layouts.long_form import read_long
from pitwatch.intake.layouts.profiles_across import read_profiles_across
from pitwatch.intake.problems import Log, Unreadable, listed, setting, sign_key
from pitwatch.intake.series.ordering import ordered
from pitwatch.intake.sheets.evidence import OtherQuantity, stated_sign
from pitwatch.intake.sheets.sheet import Sheet, categories
from pitwatch.intake.values.cells import Array
from pitwatch.intake.values.numbers import is_number
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.wording.text import Text

LOGGER_CODES = (-999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -99999, 99999)
CAMPBELL_CODES = (6999, 7999)
SECOND_SURVEY_AFTER = np.timedelta64(1, "m")
# More readings than this of one instrument at one time are other instruments, not repeats.
MOST_REPEATS = 2
LEAST_SHARED_READINGS = 3
# A point's elevation in metres changes by less than this, and its settlement in millimetres by more.
MOST_CHANGE_OF_LEVEL = 0.2


def read_sheet(sheet: Sheet) -> pd.DataFrame:
    sheet = sheet.with_foot()
    frames = read_across(sheet, 2)
    is_wide = frames is not None
    frames = frames or (None if sheet.grid.head[0][0] == "TOA5" else read_long(sheet))
    if frames is None:
        frames, is_wide = read_profiles_across(sheet) or read_down(sheet) or read_across(sheet, 1), True
    if frames is None:
        raise why_unread(sheet)
    frame = stacked(frames)
    if frame.empty:
        return frame
    if (
        not sheet.is_home
        and not sheet.is_profile
        and is_wide
        and all(map(is_number, frame.instrument.cat.categories))
    ):
        raise OtherQuantity("its rows or columns are depths, and no instruments")
    if (frame := _possible(frame, sheet)).empty:
        return frame
    _check_levels(frame, sheet)
    return _with_second_surveys(_signed(frame, sheet), sheet, is_wide)


def _check_levels(frame: pd.DataFrame, sheet: Sheet) -> None:
    """Levelling gives three to five decimals, which hardly change."""
    column = sheet.kind.column
    if sheet.is_profile or not sheet.kind.is_movement or column not in sheet.log.assumed:
        return
    sample = frame.value[:1000]
    is_fine = (sample.round(2) != sample.round(9)) & (sample.round(5) == sample.round(9))
    if (is_fine & (sample.abs() > MOST_CHANGE_OF_LEVEL)).mean() <= 0.5:
        return
    points = frame.groupby("instrument", observed=True).value
    if (points.max() - points.min()).median() < MOST_CHANGE_OF_LEVEL:
        key = setting("units", f"{{{column}: mm}}")
        message = Text(
            "values such as {value} have no unit, and look like levels in metres; {remedy}",
            value=sample[is_fine].iloc[0],
            remedy=Text("give the movement since the first reading, or if it is that, {key}", key=key),
        )
        if points.size().max() > 1:
            raise Unreadable(message)
        sheet.log.at(column=column).add("warning", message)


def warn_of_sign(table: str, values: Array, is_away: bool, log: Log) -> None:
    if (positive := KINDS[table].positive) and len(values):
        direction, size = positive
        if values.min() < -max(size, 2 * values.max()) and np.median(values) < 0:
            log.at(column=KINDS[table].column).warning(
                "most readings are negative, and positive means {direction}; {remedy}",
                direction=direction,
                remedy=_to_turn(table, is_away),
            )


def _to_turn(table: str, is_away: bool) -> Text:
    key, kept = setting(*sign_key(table, is_away, -1)), ": ".join(sign_key(table, is_away, 1))
    return Text("if the file counts the other way, {key}; `{kept}` confirms it", key=key, kept=kept)


def _own_sign(frame: pd.DataFrame, sheet: Sheet) -> int:
    """By the block's note, or else by its speaking of heave alone."""
    sign, is_away, log = stated_sign(sheet), not sheet.is_home and bool(sheet.home), sheet.log
    keep = setting(*sign_key(sheet.table, is_away, 1))
    # An anchor's tension counts as positive, just as a strut's compression does.
    if sheet.table == "support_loads" and sign and frame.value.median() > 0:
        sign = 1
    if sign == -1:
        log.warning(
            "its note counts the other way, so the readings' sign was changed; to keep it, {setting}",
            setting=keep,
        )
    elif sign or sheet.table != "settlements" or True not in log.heave:
        return 1
    elif False in log.heave:
        log.warning(
            "it speaks of both heave and settlement, and all is read as positive downward; {remedy}",
            remedy=_to_turn(sheet.table, is_away),
        )
    else:
        sign = -1
        log.warning(
            "it gives heave, so the readings' sign was changed to count downward; to keep it, {setting}",
            setting=keep,
        )
    log.has_sign = True
    return sign or 1


def _signed(frame: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    if (sheet.rule.sign if "sign" in sheet.rule.model_fields_set else _own_sign(frame, sheet)) == 1:
        return frame
    for use in sheet.log.uses:
        if use.column == sheet.kind.column:
            use.factor, use.remark = -(use.factor or 1.0), Text("its sign is changed")
    return frame.assign(value=0 - frame.value)


def _possible(frame: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    column, values = sheet.kind.column, frame.value.to_numpy()
    codes = (*LOGGER_CODES, *(CAMPBELL_CODES if sheet.grid.head[0][0] == "TOA5" else ()))
    coded = (values <= -999) | (values >= min(CAMPBELL_CODES))
    coded[coded] = np.isin(values[coded], codes)
    messages = (
        Text("{value:g} is a logger's code for no reading, and was set aside", value=value)
        for value in values[coded]
    )
    sheet.log.add_rows("error", frame.row[coded], messages, column)
    keep = ~coded & within_range(
        np.where(coded, 0, values) if coded.any() else values, frame.row, sheet.table, column, sheet.log
    )
    if "depth_m" in frame:
        keep &= within_range(frame.depth_m.to_numpy(), frame.row, sheet.table, "depth_m", sheet.log)
    return frame if keep.all() else frame[keep]


def _with_second_surveys(frame: pd.DataFrame, sheet: Sheet, is_wide: bool) -> pd.DataFrame:
    """A whole survey that repeats a date is that day's next; a lone reading is a correction."""
    frame, repeats = ordered(frame)
    if not repeats.any():
        return frame
    at = np.arange(len(frame))
    first = np.maximum.accumulate(np.where(repeats, 0, at))
    values, times, turn = frame.value.to_numpy(), frame.time.to_numpy().copy(), at - first
    differs = values != values[first]
    is_profile = "depth_m" in frame
    is_usual = len(np.unique(first[differs])) > max(0.8 * (~repeats).sum(), 2)
    if is_usual and turn.max() >= MOST_REPEATS and frame.instrument.nunique() == 1:
        remedy = setting("columns", "{HEADING: instrument}")
        raise Unreadable(
            "it has several readings for each time and nothing to tell them apart; {remedy}", remedy=remedy
        )
    survey = [frame.instrument.cat.codes.to_numpy(), times]
    size = pd.Series(turn).groupby([*survey, turn]).transform("size").to_numpy()
    whole = pd.Series(size).groupby(survey).transform("max").to_numpy()
    is_survey = (size >= 3) & (2 * size > whole) if is_profile else np.full(len(frame), is_wide or is_usual)
    second = is_survey & pd.Series(differs).groupby([*survey, turn]).transform("any").to_numpy()
    second &= times == times.astype("datetime64[D]")
    if second.any():
        days = listed(np.unique(times[second]).astype("datetime64[D]"))
        sheet.log.at(frame.row[second].min()).warning(
            "{days} has more than one survey and no clock times; all are kept, a minute apart, in the "
            "file's order",
            days=days,
        )
        times[second] += turn[second] * SECOND_SURVEY_AFTER
    return frame.assign(time=times)


def told_apart(by_sheet: dict[str, pd.DataFrame], log: Log) -> list[pd.DataFrame]:
    """Sheets that keep disagreeing on an instrument hold different ones, as two pits' wells."""
    frames = list(by_sheet.values())
    if len(frames) < 2:
        return frames
    counts = pd.Series([name for frame in frames for name in frame.instrument.unique()]).value_counts()
    shared = set(counts.index[counts > 1])
    if not shared:
        return frames
    rows, repeats = ordered(stacked([frame.assign(sheet=at) for at, frame in enumerate(frames)]))
    across = repeats & (rows.sheet.diff() != 0).to_numpy()
    clashes = across & (rows.value.diff() != 0).to_numpy()
    if rows.time[clashes].nunique() < LEAST_SHARED_READINGS or clashes.sum() < across.sum() / 2:
        return frames
    log.warning(
        "sheets disagree on {names}, so these are taken as different instruments and named SHEET/NAME; "
        "to read one sheet alone, {setting}",
        names=listed(sorted(shared)),
        setting=setting("sheet", "NAME"),
    )
    renamed = []
    for sheet, frame in by_sheet.items():
        own = frame.instrument.cat
        names = [f"{sheet}/{name}" if name in shared else name for name in own.categories]
        renamed.append(frame.assign(instrument=categories(names, own.codes.to_numpy())))
    return renamed
