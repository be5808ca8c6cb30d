"""How the readings compare with what was expected of them."""

from collections.abc import Iterator

from pitwatch.report.blocks import Mark, Table, Tone
from pitwatch.report.columns import Columns
from pitwatch.report.view import View
from pitwatch.schemas.expectations import Check
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

OUTCOMES: dict[str, tuple[Text, Tone]] = {
    "unexpected": (Text("unexpected"), "amber"),
    "not_checked": (Text("not checked"), "unknown"),
    "as_expected": (Text("as expected"), "green"),
}
CHECKS = {check.code: check.value for check in Check}


def expectations(view: View) -> Iterator[Table]:
    rows = view.rows("expectations")
    finding = rows.message_zh if view.language == "zh" else rows.message
    rows = rows.assign(finding=finding.mask(rows.outcome == "as_expected", ""))
    rows = rows.sort_values("outcome", key=lambda own: own.map(list(OUTCOMES).index), kind="stable")
    groups = rows.groupby(["outcome", "check", "finding"], sort=False).instrument.unique().reset_index()

    def outcome(code: str) -> Mark:
        word, tone = OUTCOMES[code]
        return Mark(view.say(word), tone)

    columns = Columns(view, groups)
    columns.text(Text("Outcome"), "outcome", outcome)
    columns.add(Text("Expectation"), lambda row: CHECKS[row.check])
    columns.text(Text("Instruments"), "instrument", lambda names: show.listed(names, 12))
    columns.text(Text("Finding"), "finding")
    caption = Text(
        "Instruments with the same finding share a row, as do all that are as expected. "
        "`expectations.parquet` gives each one's figures."
    )
    is_quiet = not (rows.outcome == "unexpected").any()
    yield columns.table(Text("Readings against what was expected"), caption, folded=is_quiet)
