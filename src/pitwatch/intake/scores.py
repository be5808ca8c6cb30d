"""Experts' consequence scores: a row for each expert and event, or the events across."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from pitwatch.intake.frames import within_range
from pitwatch.intake.sheets.body import check_mapping, column_for, data_rows, no_header
from pitwatch.intake.sheets.headings import Heading, Recogniser, find_header
from pitwatch.intake.sheets.sheet import Sheet, source_rows
from pitwatch.intake.sheets.vocabulary import EVENTS, SCORES, squeezed
from pitwatch.schemas.tables.inputs import SCORE_PARTS
from pitwatch.wording.text import said


def read_sheet(sheet: Sheet) -> pd.DataFrame:
    recogniser = Recogniser(SCORES | EVENTS, sheet.rule.columns)
    header = find_header(sheet.grid, recogniser, _enough)
    if header is None:
        raise no_header(
            sheet, recogniser, said("expert, event and either score or economic, delay and casualty")
        )
    check_mapping(header, recogniser.words)
    columns = {name: heading for name in recogniser.words if (heading := column_for(header, name))}
    body = data_rows(sheet, header, columns.values())
    experts = body.texts(columns["expert"])
    experts = experts[source_rows(pd.isna(experts))]
    body.reject(pd.isna(experts), columns["expert"], said("is no name"))
    rows = pd.DataFrame({"expert": experts, "row": body.grid.rows})
    if "event" in columns:
        events = np.array([_event(text or "") for text in body.texts(columns["event"])], object)
        body.reject(pd.isna(events), columns["event"], said("is none of {names}", names=", ".join(EVENTS)))
        scores = {name: _scores(body, columns[name]) for name in ("score", *SCORE_PARTS) if name in columns}
        frame = rows.assign(event=events, **scores)
    else:
        frame = pd.concat(
            [
                rows.assign(event=name, score=_scores(body, columns[name]))
                for name in EVENTS
                if name in columns
            ]
        )
    frame = frame.reindex(columns=["expert", "event", "score", *SCORE_PARTS, "row"]).dropna(
        subset=["expert", "event"]
    )
    scored = frame.score.notna() | frame[list(SCORE_PARTS)].notna().all(axis=1)
    reported = {finding.row for finding in body.log.findings if finding.severity == "error"}
    unscored = [row for row in frame.row[~scored] if row not in reported]
    message = said("it needs a score, or all of economic, delay and casualty; it was set aside")
    body.log.add_rows("error", unscored, [message] * len(unscored), "score")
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
