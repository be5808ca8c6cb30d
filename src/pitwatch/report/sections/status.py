"""Every reason for the status, and who has acknowledged what."""

from collections.abc import Iterator

from pitwatch.report.blocks import Table
from pitwatch.report.columns import Columns
from pitwatch.report.overview import status_mark
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text


def status(view: View) -> Iterator[Table]:
    columns = Columns(view, view.rows("reasons"))
    columns.add(Text("Status"), lambda row: status_mark(view, row.status))
    columns.text(Text("Reason"), "message")
    columns.text(Text("What to do"), "action")
    yield columns.table(Text("Every reason, the most urgent first"))

    columns = Columns(view, view.rows("acknowledgements")[::-1])
    columns.text(Text("Alarm"), "id")
    columns.text(Text("By"), "by")
    columns.text(Text("When (UTC)"), "time_utc", show.moment)
    columns.text(Text("Note"), "note")
    yield columns.table(Text("Acknowledged alarms"), folded=True)
