"""The last stage: `summary.json` and `report.html`. It gives both, whatever has failed."""

import html
import logging
from dataclasses import dataclass

from pitwatch.report.view import view_of
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import Summary
from pitwatch.tasks.report.summary import summarise
from pitwatch.tasks.stage import Frames, Memo
from pitwatch.wording.words import Words

log = logging.getLogger("pitwatch")


@dataclass(frozen=True)
class Report:
    summary: Summary
    page: str
    error: str | None = None


def write_report(
    project: Project, tables: Frames, run: Manifest, previous: Summary | None, memo: Memo
) -> Report:
    summary = Summary(project=project.name, language=project.language, run=run.run, as_of=run.as_of)
    try:
        view = view_of(project, tables, run)
        summary = summarise(view, previous)
        from pitwatch.report.page import render_report
        from pitwatch.tasks.report.wall_pages import kept_in

        return Report(summary, render_report(view, summary, kept_in(memo, view)))
    except Exception as error:
        log.debug("The report failed", exc_info=True)
        cause = f"{type(error).__name__}: {error}"[:500]
    notice = Words(project.language).say(
        "The report could not be written ({cause}). Read the tables, `alarms` first.", cause=cause
    )
    summary = summary.model_copy(
        update={
            "headlines": [*summary.headlines, notice],
            "failed_stages": [*summary.failed_stages, "report"],
        }
    )
    body = "".join(f"<p>{html.escape(line)}</p>" for line in summary.headlines)
    return Report(summary, f'<!doctype html><meta charset="utf-8"><title>pitwatch</title>{body}', cause)
