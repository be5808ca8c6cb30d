"""Which files, code and steps made this report."""

from collections.abc import Iterator

from pitwatch.report.blocks import Block, Paragraph, Table, marked
from pitwatch.report.view import View

DIGITS = 16


def provenance(view: View) -> Iterator[Block]:
    run = view.run
    for stage in run.broken:
        yield Paragraph(view.about(stage.name, stage.error or view.term("failed")), "bad")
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
    yield Table(
        view.say("Input files"),
        view.header("File|SHA-256 begins"),
        ([path, digest[:DIGITS]] for path, digest in run.inputs.items()),
        folded=len(run.inputs) > 20,
    )
    yield Table(
        view.say("Steps"),
        view.header("Step|Result|Key begins"),
        (
            [stage.name, marked(view.term(stage.status), stage in run.broken), stage.key[:DIGITS]]
            for stage in run.stages
        ),
        folded=True,
    )
