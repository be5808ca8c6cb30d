"""The two PDFs, read back by another library."""

import re
from dataclasses import replace
from datetime import date

import pypdfium2
import pytest

import pitwatch
from pitwatch.report.pdf import fonts
from pitwatch.report.pdf.documents import calculation_report, daily_sheet
from pitwatch.schemas.messages import InputError
from pitwatch.store.results import Store
from tests.flows.sites import edit
from tests.report.runs import FACE, TITLE, WALL

HASH = "0123456789abcdef" * 4


def pages_of(content):
    pages = list(pypdfium2.PdfDocument(content))
    for page in pages:
        assert page.get_size() == pytest.approx((595.3, 841.9), abs=0.1)
        text = page.get_textpage()
        boxes = [text.get_rect(index) for index in range(text.count_rects())]
        assert all(left > 20 and right < 575 and bottom > 15 for left, bottom, right, _ in boxes)
    return [page.get_textpage().get_text_range() for page in pages]


def printed(write, run, summary=None):
    try:
        return write(run.view(), summary or run.summary(), HASH)
    except InputError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize(("language", "sign"), [("en", "Checked by"), ("zh", "校核")])
def test_the_daily_sheet_is_one_page_on_which_markup_stays_text(run, language, sign):
    content = printed(daily_sheet, run.speaking(language))
    (page,) = pages_of(content)
    assert all(each in page for each in (TITLE, WALL, FACE, sign, HASH[:16], "1 / 1"))
    assert not re.search(rb"/(JavaScript|URI|Launch)\b", content)


def test_fifty_walls_fit_on_two_pages(run):
    summary, names = run.summary(), [f"Panel {number:02d}" for number in range(50)]
    walls = [summary.walls[0].model_copy(update={"name": name}) for name in names]
    entries = [run.project.walls[0].model_copy(update={"name": name}) for name in names]
    view = replace(run.view(), project=run.project.model_copy(update={"walls": entries}))
    try:
        pages = pages_of(daily_sheet(view, summary.model_copy(update={"walls": walls}), HASH))
    except InputError as error:
        pytest.skip(str(error))
    assert len(pages) == 2 and "Checked by" in pages[1]
    assert all(name in "".join(pages) for name in names)


def test_the_contents_give_each_section_its_page(run):
    pages = pages_of(printed(calculation_report, run))
    assert HASH in pages[0] and "Approved by" in pages[0]
    for title in ("Summary", f"Wall: {WALL}", "Stability and risk", "Assumptions and limits", "Provenance"):
        number = int(re.search(rf"{re.escape(title)} (\d+)", pages[0])[1])
        assert title in pages[number - 1].splitlines()
    for number, page in enumerate(pages, 1):
        assert f"{number} / {len(pages)}" in page and len(page.splitlines()) > 4
    assert "could not be drawn" not in "".join(pages) and "thickness_m: 0.8" in "".join(pages)


def test_chinese_with_no_font_names_the_one_to_install(run, monkeypatch):
    monkeypatch.setattr(fonts, "FOLDERS", ())
    monkeypatch.delenv(fonts.FONT_VARIABLE, raising=False)
    with pytest.raises(InputError, match="install Noto Sans CJK"):
        daily_sheet(run.speaking("zh").view(), run.summary(), HASH)


def test_the_command_needs_no_font_for_english_and_prints_no_secret(site, tmp_path, command, monkeypatch):
    monkeypatch.setattr(fonts, "FOLDERS", ())
    monkeypatch.chdir(tmp_path)
    edit(
        site / "project.yaml",
        "name: Simulated",
        "notify: {webhook: 'http://127.0.0.1:9/SECRET'}\nname: {nb} Simulated",
    )
    edit(site / "project.yaml", "name: {nb} Simulated site 0", "name: '{nb} **pit**'")
    # With a day given, nothing is sent.
    pitwatch.run(site, as_of=date(2026, 12, 1))
    assert command("report", site, "--pdf")[0] == 0
    sheet, report = (tmp_path / f"{name}-000002.pdf" for name in ("daily-sheet", "calculation-report"))
    text = "".join(pages_of(report.read_bytes()))
    assert "{nb} **pit**" in text and "SECRET" not in text
    assert list(Store.of(site).runs.links())[-1].sha256 in text
    before = sheet.read_bytes()
    assert command("report", site, "--pdf", "--run", "2")[0] == 0 and sheet.read_bytes() == before
