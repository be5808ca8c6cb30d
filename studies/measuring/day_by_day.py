"""Replays what a project's instruments showed, as each day saw it."""

from pathlib import Path
from tempfile import TemporaryDirectory

from pitwatch.flows.inputs import read_inputs
from pitwatch.flows.options import Observer, Options
from pitwatch.flows.runner import Runner
from pitwatch.store.results import Store


def instrument_reasons_by_day(folder, days):
    """Runs the stages that read the files and judge the readings, and none of the analyses."""
    project, snapshot = read_inputs(folder)
    with TemporaryDirectory() as scratch:
        cache = Store(Path(scratch)).cache
        for day in days:
            with Runner(project, snapshot, cache, Options(day, workers=1), Observer()).started() as runner:
                runner.run(lambda stage: stage.is_early or stage.name in ("days_ahead", "instrument_verdict"))
            if broken := [result.record for result in runner.results if result.record.error]:
                raise RuntimeError(broken)
            yield day, runner.table("instrument_reasons")
