"""Boring logs from a sheet, and whether each runs unbroken from the ground down."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pitwatch.intake.frames import within_range
from pitwatch.intake.problems import Log, Unreadable, listed
from pitwatch.intake.sheets.body import column_for, data_rows, required_header
from pitwatch.intake.sheets.headings import MAPPED, Header, Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.titles import own_name, with_depth_unit
from pitwatch.intake.sheets.vocabulary import LOGS
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.numbers import RANGE, plain_text
from pitwatch.intake.values.units import is_elevation
from pitwatch.schemas.messages import Finding
from pitwatch.wording.text import Text

TOLERANCE_M = 0.011
PRINCIPAL = re.compile(
    r"\b(?:MADE GROUND|TOP ?SOIL|FILL|CLAY|SILT|SAND|GRAVEL|COBBLES|BOULDERS|PEAT|CHALK|COAL|CONCRETE"
    r"|ASPHALT|[A-Z]+(?:STONE|ITE)|BASALT|SHALE)\b"
)


def read_sheet(sheet: Sheet) -> pd.DataFrame:
    header = _with_levels(required_header(sheet, LOGS, _enough, Text("a soil, and bottom_m or thickness_m")))
    columns = {name: heading for name in LOGS if name != "counter" and (heading := column_for(header, name))}
    body = data_rows(sheet, header, columns.values())
    if not len(body.grid):
        return pd.DataFrame()
    columns = with_depth_unit(body, columns)
    holes = pd.Series(body.texts(columns.get("borehole"))).ffill()
    if "borehole" not in columns:
        holes[:] = own_name(body)
    else:
        body.reject(holes.isna().to_numpy(), columns["borehole"], Text("is no name"))
    top_m, bottom_m = _limits_m(body, columns, holes.fillna(""))
    soil, layer, description = (
        pd.Series(body.texts(columns.get(name))) for name in ("soil", "layer", "description")
    )
    if "soil" not in columns:
        is_numbered = layer.dropna().str.contains(r"^\d+$").all()
        is_described = is_numbered and "description" in columns
        soil = description.map(soil_in, na_action="ignore") if is_described else layer
    frame = pd.DataFrame(
        {"borehole": holes, "top_m": top_m, "bottom_m": bottom_m, "soil": soil, "code": layer}
        | {"description": description, "row": body.grid.rows}
    )
    return sound_layers(frame[holes.notna()], body.log)


def _with_levels(header: Header) -> Header:
    """A top or a base in mOD is no depth, and the ground's level turns it into one."""
    names = {"top_m": None, "bottom_m": "bottom_level_m"} if "ground_level_m" in header.names else {}
    headings = [
        replace(each, name=names[each.name])
        if each.name in names and each.rank != MAPPED and is_elevation(each.unit or "")
        else each
        for each in header.headings
    ]
    return replace(header, headings=headings)


def _enough(names: Collection[str]) -> bool:
    has_levels = "ground_level_m" in names and "bottom_level_m" in names
    has_depths = has_levels or {"bottom_m", "thickness_m", "depth_m"} & set(names)
    return bool(has_depths and {"soil", "description", "layer"} & set(names))


def soil_in(description: str) -> str:
    """The principal soil, which a log to BS 5930 writes in capitals; else the first phrase."""
    if principal := PRINCIPAL.search(description):
        return principal[0]
    return re.split(r"[.,;:，。；：]", description)[0].strip()[:60] or description[:60]


def depth_range_m(body: Sheet, heading: Heading) -> tuple[Array, Array]:
    """Both ends of cells such as 1.2-1.5; a single depth is both."""
    texts = list(body.cells(heading))
    ranges = [RANGE.fullmatch(plain_text(text)) for text in texts]
    scale = body.scale("depth_m", heading.unit, heading.text)
    (start_m, bad_start), (end_m, bad_end) = (
        body.measure(
            Cells.of([found[end] if found else text for found, text in zip(ranges, texts, strict=True)]),
            "depth_m",
            scale,
        )
        for end in (1, 2)
    )
    bad = bad_start | bad_end | (end_m < start_m)
    body.reject(bad, heading, Text("is not a depth or a range of depths"))
    return np.where(bad, np.nan, start_m), np.where(bad, np.nan, end_m)


def _limits_m(body: Sheet, columns: dict[str, Heading], holes: pd.Series) -> tuple[pd.Series, pd.Series]:
    read = {
        name: pd.Series(body.numbers(heading)[0])
        for name, heading in columns.items()
        if name.endswith("_m") and name != "depth_m"
    }
    top, bottom, thickness = (read.get(name) for name in ("top_m", "bottom_m", "thickness_m"))
    if bottom is None and "depth_m" in columns:
        start, end = map(pd.Series, depth_range_m(body, columns["depth_m"]))
        if (end > start).any():
            top, bottom = start.where(end > start), end
        elif top is not None or not (start.groupby(holes).first() == 0).any():
            bottom = end
        elif thickness is not None:
            top = start
        else:
            raise Unreadable(
                "its depths start at 0, so they are tops; add a column of bottoms or thicknesses"
            )
    if bottom is None and thickness is None:
        bottom = read["ground_level_m"].groupby(holes).ffill() - read["bottom_level_m"]
    if bottom is None:
        assert thickness is not None
        # A missing thickness leaves every layer below it without a depth.
        bottom = thickness.groupby(holes).cumsum(skipna=False) if top is None else top + thickness
    elif thickness is not None and top is None:
        above = bottom.groupby(holes).shift(fill_value=0)
        rows = body.grid.rows[(bottom - above - thickness).abs() > 5 * TOLERANCE_M].tolist()
        message = Text("the thickness does not match the bottoms, which were used; check both")
        body.log.add_rows("warning", rows, message, columns["thickness_m"].text)
    if top is None:
        top = bottom.groupby(holes).shift(fill_value=0)
    return top.round(6), bottom.round(6)


def sound_layers(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    keep = np.ones(len(frame), bool)
    for column in ("top_m", "bottom_m"):
        keep &= within_range(frame[column].to_numpy(), frame.row, "boreholes", column, log)
    lacks_depth = frame.top_m.isna() | frame.bottom_m.isna()
    for bad, column, message in (
        (lacks_depth, "bottom_m", Text("the layer's depths are not known; fill them in")),
        (frame.bottom_m < frame.top_m, "bottom_m", Text("the layer's bottom is above its top; correct them")),
        (frame.soil.isna(), "soil", Text("the layer has no soil; fill it in")),
    ):
        text = Text("{message}. It was set aside", message=message)
        log.add_rows("error", frame.row[bad & keep], text, column)
        keep &= ~bad.to_numpy()
    if (thin := keep & (frame.bottom_m == frame.top_m).to_numpy()).any():
        log.at(frame.row[thin].iloc[0]).warning(
            "layers with no thickness were left out: rows {names}", names=listed(frame.row[thin])
        )
    return frame[keep & ~thin]


def breaks(logs: pd.DataFrame) -> Iterator[tuple[str, Finding]]:
    """Each gap and overlap, with its hole."""
    for hole, layers in logs.groupby("borehole", sort=False):
        reached_m = 0.0
        for layer in layers.sort_values(["top_m", "bottom_m"]).itertuples():
            if abs(layer.top_m - reached_m) > TOLERANCE_M:
                kind = Text("a gap") if layer.top_m > reached_m else Text("an overlap")
                start_m, end_m = sorted((layer.top_m, min(reached_m, layer.bottom_m)))
                message = Text(
                    "{hole} has {kind} from {start_m:g} to {end_m:g} m, where its soil is not known; "
                    "correct the depths",
                    hole=hole,
                    kind=kind,
                    start_m=start_m,
                    end_m=end_m,
                )
                yield str(hole), Finding(layer.file, message, "error", int(layer.row), "top_m")
            reached_m = max(reached_m, layer.bottom_m)
