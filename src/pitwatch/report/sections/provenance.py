"""Which files, code and steps made this report."""

from collections.abc import Iterator

from pitwatch.report.blocks import Block, Paragraph, marked
from pitwatch.report.columns import Columns
from pitwatch.report.view import View
from pitwatch.wording.text import Text

DIGITS = 16


def provenance(view: View) -> Iterator[Block]:
    run = view.run
    for stage in run.broken:
        yield Paragraph(view.about(stage.name, stage.error or view.term("failed")), "red")
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    files = view.counted("{count:,} input file", "{count:,} input files", len(run.inputs))
    yield Paragraph(
        view.say(
            "Run {run} read {files}, with seed {seed} and code `{code}` ({versions}). `manifest.json` "
            "holds every hash in full, and `pitwatch verify` checks them.",
            run=run.run,
            files=files,
            seed=run.seed,
            code=run.code[:DIGITS],
            versions=versions,
        )
    )
    columns = Columns(view, run.inputs)
    columns.add(Text("File"), str)
    columns.add(Text("SHA-256 begins"), lambda path: run.inputs[path][:DIGITS])
    yield columns.table(Text("Input files"), folded=len(run.inputs) > 20)

    columns = Columns(view, run.stages)
    columns.text(Text("Step"), "name")
    columns.add(Text("Result"), lambda stage: marked(view.term(stage.status), stage in run.broken))
    columns.add(Text("Key begins"), lambda stage: stage.key[:DIGITS])
    yield columns.table(Text("Steps"), folded=True)
