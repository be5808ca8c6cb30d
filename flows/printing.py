"""A stored run as its two PDFs."""

import logging
from pathlib import Path

from pitwatch.intake.project.parsing import parse_project
from pitwatch.report.pdf.documents import calculation_report, daily_sheet
from pitwatch.report.view import view_of
from pitwatch.schemas.manifest import SUMMARY_FILE
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.summary import Summary
from pitwatch.schemas.tables import SCHEMAS, typed
from pitwatch.store import parquet
from pitwatch.store.atomic import write_whole
from pitwatch.store.results import Store


def print_run(store: Store, run: str | None, target: Path) -> list[Path]:
    manifest = store.find_run(run)
    summary = Summary.model_validate_json(store.output(manifest, SUMMARY_FILE))
    if all(stage.name != "site_verdict" for stage in manifest.stages):
        message = f"run {manifest.run} is of a release that gave no status; run the project again"
        raise InputError.about(store.folder, message)
    stored = {name: parquet.decode(store.output(manifest, f"{name}.parquet")) for name in manifest.tables}
    tables = {
        name: stored[name].reindex(columns=list(schema.columns)) if name in stored else typed(name)
        for name, schema in SCHEMAS.items()
    }
    view = view_of(parse_project(store.objects.get(manifest.inputs[PROJECT_FILE])), tables, manifest)
    run_hash = next(link.sha256 for link in store.runs.links() if link.run == manifest.run)
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    documents = {"daily-sheet": daily_sheet, "calculation-report": calculation_report}
    printed = {
        target / f"{name}-{manifest.run}.pdf": write(view, summary, run_hash)
        for name, write in documents.items()
    }
    for path, content in printed.items():
        write_whole(path, content, target)
    return list(printed)
