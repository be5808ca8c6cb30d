"""What was assumed, set aside or skipped, and what was wrong in the files."""

from collections.abc import Iterator

from pitwatch.report import formats as show
from pitwatch.report.blocks import MOST_ROWS, Block, Bullets, Mark, Paragraph, Table, Tone
from pitwatch.report.view import View

TONES: dict[str, Tone] = {"error": "bad", "warning": "watch", "info": "plain"}
MOST_OF_A_FILE = 20


def notes(view: View) -> Iterator[Block]:
    for kind, title in (
        ("untrusted", view.say("Results that cannot be trusted", "不可信的结果")),
        ("assumed", view.say("Assumed", "假定")),
        ("set_aside", view.say("Set aside", "未采用的内容")),
        ("skipped", view.say("Not analysed, and what would enable it", "未作分析的内容及启用方法")),
    ):
        lines = view.notes(kind)
        if (more := len(lines) - MOST_ROWS) > 0:
            lines[MOST_ROWS:] = [
                view.say(f"And {more} more, in `notes.parquet`.", f"另有 {more} 项，见 `notes.parquet`。")
            ]
        if lines:
            yield Bullets(title, lines)


def findings(view: View) -> Iterator[Block]:
    found = view.rows("findings")
    if found.empty:
        yield Paragraph(
            view.say("No problem was found in the files that were read.", "已读取的文件中未发现问题。")
        )
    for severity, title in (
        ("error", view.say("Could not be used", "无法使用的输入")),
        ("warning", view.say("Warnings", "警告")),
        ("info", view.say("How the files were read", "文件的读取方式")),
    ):
        rows = found[found.severity == severity]
        # One bad file must not crowd out the others.
        shown = rows.groupby("file").head(MOST_OF_A_FILE)
        yield Table(
            f"{title} ({len(rows):,})",
            view.header("File|Row|Column|Finding", "文件|行|列|说明（英文）"),
            (
                [Mark(row.file, TONES[severity]), show.text(row.row), show.text(row.column), row.message]
                for row in shown.itertuples()
            ),
            view.say(
                f"At most {MOST_OF_A_FILE} are shown for a file; `findings.parquet` holds them all.",
                f"每个文件最多显示 {MOST_OF_A_FILE} 条，全部内容见 `findings.parquet`。",
            )
            if len(shown) < len(rows)
            else "",
            folded=severity == "info",
        )
