"""Experts' consequence scores: a row for each expert and event, or the events across."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from pitwatch.intake.frames import within_range
from pitwatch.intake.sheets.body import column_for, data_rows, required_header
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.sheet import Sheet, source_rows
from pitwatch.intake.sheets.vocabulary import EVENTS, SCORES, squeezed
from pitwatch.schemas.tables.inputs import SCORE_PARTS
from pitwatch.wording.text import Text


def read_sheet(sheet: Sheet) -> pd.DataFrame:
    needed = Text("expert, event and either score or economic, delay and casualty")
    header = required_header(sheet, SCORES | EVENTS, _enough, needed)
    columns = {name: heading for name in SCORES | EVENTS if (heading := column_for(header, name))}
    body = data_rows(sheet, header, columns.values())
    experts = body.texts(columns["expert"])
    experts = experts[source_rows(pd.isna(experts))]
    body.reject(pd.isna(experts), columns["expert"], Text("is no name"))
    rows = pd.DataFrame({"expert": experts, "row": body.grid.rows})
    if "event" in columns:
        events = np.array([_event(text or "") for text in body.texts(columns["event"])], object)
        body.reject(pd.isna(events), columns["event"], Text("is none of {names}", names=", ".join(EVENTS)))
        scores = {name: _scores(body, columns[name]) for name in ("score", *SCORE_PARTS) if name in columns}
        frame = rows.assign(event=events, **scores)
    else:
        scored_events = (name for name in EVENTS if name in columns)
        frame = pd.concat(
            rows.assign(event=name, score=_scores(body, columns[name])) for name in scored_events
        )
    frame = frame.reindex(columns=["expert", "event", "score", *SCORE_PARTS, "row"]).dropna(
        subset=["expert", "event"]
    )
    scored = frame.score.notna() | frame[list(SCORE_PARTS)].notna().all(axis=1)
    reported = {finding.row for finding in body.log.findings if finding.severity == "error"}
    unscored = [row for row in frame.row[~scored] if row not in reported]
    message = Text("it needs a score, or all of economic, delay and casualty; it was set aside")
    body.log.add_rows("error", unscored, message, "score")
    return frame[scored]


def _enough(names: Collection[str]) -> bool:
    if "event" in names:
        return "expert" in names and ("score" in names or set(SCORE_PARTS) <= set(names))
    return "expert" in names and bool(EVENTS.keys() & set(names))


def _event(text: str) -> str | None:
    return next((name for name, word in EVENTS.items() if re.fullmatch(word.exact, squeezed(text))), None)


def _scores(body: Sheet, heading: Heading) -> np.ndarray:
    values = body.numbers(heading, "score")[0]
    return np.where(within_range(values, body.grid.rows, "expert_scores", "score", body.log), values, np.nan)
