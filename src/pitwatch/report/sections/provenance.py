"""Which files, code and steps made this report."""

from collections.abc import Iterator

from pitwatch.report.blocks import Block, Paragraph, Table, marked
from pitwatch.report.view import View

DIGITS = 16


def provenance(view: View) -> Iterator[Block]:
    run = view.run
    for stage in view.broken:
        yield Paragraph(view.about(stage.name, stage.error or view.term("failed")), "bad")
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    files = view.counted(len(run.inputs), "input file", "个输入文件")
    yield Paragraph(
        view.say(
            f"Run {run.run} read {files}, with seed {run.seed} and code `{run.code[:DIGITS]}` ({versions}). "
            "`manifest.json` holds every hash in full, and `pitwatch verify` checks them.",
            f"第 {run.run} 次计算读取了 {files}，随机种子 {run.seed}，"
            f"代码 `{run.code[:DIGITS]}`（{versions}）。"
            "完整的哈希值见 `manifest.json`，可用 `pitwatch verify` 校验。",
        )
    )
    yield Table(
        view.say("Input files", "输入文件"),
        view.header("File|SHA-256 begins", "文件|SHA-256 前几位"),
        ([path, digest[:DIGITS]] for path, digest in run.inputs.items()),
        folded=len(run.inputs) > 20,
    )
    yield Table(
        view.say("Steps", "计算步骤"),
        view.header("Step|Result|Key begins", "步骤|结果|缓存键前几位"),
        (
            [stage.name, marked(view.term(stage.status), stage in view.broken), stage.key[:DIGITS]]
            for stage in run.stages
        ),
        folded=True,
    )
    yield Paragraph(
        view.say(
            "\nChecked by ________________ Date __________",
            "\n校核人 ________________ 日期 __________",
        )
    )
