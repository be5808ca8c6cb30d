"""Every reason for the status, and who has acknowledged what."""

from collections.abc import Iterator

from pitwatch.report.answers import STATUS_TONES
from pitwatch.report.blocks import Mark, Table
from pitwatch.report.view import View
from pitwatch.wording import formats as show


def status(view: View) -> Iterator[Table]:
    yield Table(
        view.say("Every reason, the most urgent first"),
        view.header("Status|Reason|What to do"),
        (
            [Mark(view.term(row.status), STATUS_TONES[row.status]), row.message, row.action]
            for row in view.rows("reasons").itertuples()
        ),
    )
    yield Table(
        view.say("Acknowledged alarms"),
        view.header("Alarm|By|When (UTC)|Note"),
        (
            [row.id, row.by, show.moment(row.time_utc), row.note]
            for row in view.rows("acknowledgements")[::-1].itertuples()
        ),
        folded=True,
    )
