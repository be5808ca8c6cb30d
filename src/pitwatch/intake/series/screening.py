"""Merged readings to a monitoring table: reduced, carried across re-zeroing, and flagged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from pitwatch.intake.layouts.raw_surveys import reduce_surveys
from pitwatch.intake.problems import Log, listed, setting
from pitwatch.intake.series.rezeroing import carry_across, unexplained_reset, zero_surveys
from pitwatch.intake.values.cells import Array
from pitwatch.methods.monitoring import quality
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.formats import moment
from pitwatch.wording.text import Text

FLAGS = {
    "jump": Text("jumps in its latest reading; this may be real movement, so read it again now"),
    "spike": Text(
        "has a spike that the readings around it do not share; it is kept out of fits, but not out of alarms"
    ),
    "reset": Text(
        "drops to near zero and stays there, so its alarms may be too low. If it was re-zeroed or "
        "replaced, {setting}",
        setting=setting("rezeroed", "{NAME: DATE}"),
    ),
    "stray date": Text(
        "has a date far from all its others; check the year. It is kept out of fits, but not out of alarms"
    ),
    "incomplete": Text(
        "has other depths than its baseline, so its sum along the casing is short; it is kept out of fits, "
        "but not out of alarms"
    ),
    "checksum": Text(
        "has a bad checksum; the survey is kept out of fits, but not out of alarms. Read it again"
    ),
    "frozen": Text(
        "is frozen: it repeats the survey before at every depth. It is kept out of fits; check that it "
        "was read"
    ),
    "dead": Text("looks dead: it repeats one value. It is kept out of fits; check the instrument"),
    "blank": Text("reads zero at every depth after it had moved; this is kept out of fits and alarms"),
}
# Surveys that share few depths would make an array of mostly gaps.
MOST_CELLS_PER_READING = 20


@dataclass
class Record:
    """One instrument's readings, and what is found about them."""

    name: str
    times: Array
    depths_m: Array
    values: Array
    flags: Array = field(init=False)
    """0, or 1 + the index in FLAGS."""
    fit: Array = field(init=False)
    alarm: Array = field(init=False)

    def __post_init__(self) -> None:
        self.flags = np.zeros(self.values.shape, np.int8)
        self.fit, self.alarm = np.ones(self.values.shape, bool), np.ones(len(self.times), bool)

    def mark(self, flag: str, where: Array | slice, *, fit: bool = False) -> None:
        self.flags[where] = 1 + list(FLAGS).index(flag)
        self.fit[where] &= fit


def screened(
    frame: pd.DataFrame, table: str, rules: Mapping[str, FileRule], findings: list[Finding]
) -> pd.DataFrame:
    """`frame` is in order, and `rules` are by file."""
    values, times = frame.value.to_numpy().copy(), frame.time.to_numpy()
    depths_m = frame.depth_m.to_numpy() if "depth_m" in frame else np.zeros(len(frame))
    codes, files, rows = frame.instrument.array.codes, frame.file.array, frame.row.to_numpy()
    flags, fit, alarm = np.zeros(len(frame), np.int8), np.ones(len(frame), bool), np.ones(len(frame), bool)
    is_any_rezeroed = any(rule.rezeroed for rule in rules.values())
    edges = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1), len(frame)]
    for own in map(slice, edges, edges[1:]):
        name = frame.instrument.cat.categories[codes[own.start]]
        cells, record = _record(name, times[own], depths_m[own], values[own])
        log = Log(files[own.stop - 1], findings)
        paths = files.categories[pd.unique(files.codes[own])] if is_any_rezeroed else ()
        rezeroed = sorted({day for path in paths for day in rules[path].rezeroed_days(name)})
        if "checksum" in frame and np.isfinite(frame.checksum.iat[own.start]):
            checksums = np.full(record.values.shape, np.nan)
            checksums.ravel()[cells] = frame.checksum.to_numpy()[own]
            _reduce(record, checksums, rezeroed, log)
        _screen(record, table, rezeroed, log)
        values[own], flags[own], fit[own] = (
            each.ravel()[cells] for each in (record.values, record.flags, record.fit)
        )
        alarm[own] = np.repeat(record.alarm, len(record.depths_m))[cells]
        for code in np.unique(flags[own][flags[own] > 0]) if record.flags.any() else ():
            at, flag = own.start + np.flatnonzero(flags[own] == code), list(FLAGS)[code - 1]
            Log(files[at[0]], findings).at(rows[at[0]], KINDS[table].column).warning(
                "{name} {finding} ({days})",
                name=name,
                finding=FLAGS[flag],
                days=listed(map(moment, pd.DatetimeIndex(np.unique(times[at])))),
            )
    kept = {name: frame[name] for name in frame if name not in ("value", "checksum")}
    names = pd.Categorical.from_codes(flags - 1, pd.Index(list(FLAGS), dtype="str"), validate=False)
    judged = {KINDS[table].column: values, "flag": names, "use_in_fit": fit, "use_in_alarm": alarm}
    return pd.DataFrame(kept | judged, copy=False)


def _record(name: str, times: Array, depths_m: Array, values: Array) -> tuple[Array | slice, Record]:
    """The readings as an array, and where each of them is in it when that is flattened."""
    starts = np.append(True, times[1:] != times[:-1])
    count = int(starts.sum())
    first = depths_m[: len(values) // count]
    if (
        len(first) * count == len(values)
        and starts[:: len(first)].all()
        and (depths_m.reshape(count, -1) == first).all()
    ):
        return slice(None), Record(name, times[starts], first, values.reshape(count, -1))
    survey = np.cumsum(starts) - 1
    place, places_m = pd.factorize(depths_m, sort=True)
    if starts.sum() * len(places_m) > MOST_CELLS_PER_READING * len(values):
        place = np.arange(len(values)) - np.flatnonzero(starts)[survey]
        places_m = np.sort(pd.Series(depths_m).groupby(place).median().to_numpy())
    array = np.full((starts.sum(), len(places_m)), np.nan)
    array[survey, place] = values
    return survey * len(places_m) + place, Record(name, times[starts], places_m, array)


def _reduce(record: Record, checksums: Array, rezeroed: list[date], log: Log) -> None:
    values, bad, incomplete = reduce_surveys(record.times, record.values, checksums, rezeroed, log)
    record.values = np.where(np.isnan(record.values), np.nan, values.round(9))
    record.mark("incomplete", incomplete)
    record.mark("checksum", bad)


def _screen(record: Record, table: str, rezeroed: list[date], log: Log) -> None:
    floor, days = KINDS[table].noise_floor, (record.times - record.times[0]) / np.timedelta64(1, "D")
    is_profile = record.values.shape[1] > 1
    still = quality.frozen(record.values) if is_profile else quality.dead(record.values[:, 0], days, table)
    if KINDS[table].is_movement:
        _rezero(record, rezeroed, log)
    live = np.flatnonzero(record.alarm & ~still)
    spiked = np.zeros(record.values.shape, bool)
    values = record.values[live]
    spiked[live] = quality.spikes(values, floor) | quality.kinks(values, floor)
    jumps, is_gross = quality.last_jump(values, floor)
    if jumps and not spiked[live[-1]].any():
        record.mark("jump", live[-1:], fit=not is_gross)
    record.mark("spike", spiked)
    if KINDS[table].is_movement and (
        reset := unexplained_reset(record.values, record.alarm & ~spiked.all(axis=1))
    ):
        record.mark("reset", slice(reset, None))
    record.mark("stray date", quality.stray_dates(days))
    record.mark("frozen" if is_profile else "dead", still)
    # While an instrument is stuck, its repeats must not clear an alarm or count as fresh readings.
    record.alarm[(live[-1] if len(live) else 0) + 1 :] = False


def _rezero(record: Record, stated: list[date], log: Log) -> None:
    found, blank = zero_surveys(record.values)
    starts = {int(at) for at in np.searchsorted(record.times, np.array(stated, "datetime64[D]"))}
    starts -= {0, len(record.times)}
    blank[list(starts)] = False
    record.mark("blank", blank)
    record.alarm &= ~blank
    for start in sorted(starts | set(found)):
        text = Text(
            "{name} was re-zeroed on {time}, so its movement until then is added to all later "
            "readings; any movement between those two surveys is lost",
            name=record.name,
            time=moment(pd.Timestamp(record.times[start])),
        )
        log.add("info" if start in starts else "warning", text)
    if starts or found:
        record.values = carry_across(record.values, record.depths_m, sorted(starts | set(found)), ~blank)
