"""The page and the daily sheet of 50 walls, on a day when every tube has been read."""

import pypdfium2

import pitwatch
from studies.measuring.commands import command_seconds, scratch_folder
from studies.measuring.reporting import print_target
from studies.sites.many_walls import add_last_survey, write_many_walls

WALLS = 50


def main() -> None:
    with scratch_folder() as scratch:
        site = write_many_walls(scratch / "site", WALLS)
        command_seconds("run", site, "--direct")
        for number in range(WALLS):
            add_last_survey(site, number)
        seconds, results = command_seconds("run", site, "--direct"), pitwatch.load(site)
        size_mb, drawing = len(results.report_html.encode()) / 1e6, results.manifest.stages[-1].seconds
        print_target("The page is under 10 MB", f"{size_mb:.1f} MB", size_mb < 10)
        measured = f"{drawing:.1f} s of {seconds:.0f} s, {drawing / seconds:.0%}"
        print_target("Drawing it is at most a fifth of the update", measured, drawing <= seconds / 5)
        printing = command_seconds("report", site, "--pdf", "--to", scratch)
        sheet, whole = (len(pypdfium2.PdfDocument(path)) for path in sorted(scratch.glob("*.pdf"))[::-1])
        measured = f"{sheet}, and the calculation report {whole}, in {printing:.0f} s"
        print_target("The daily sheet has at most two pages", measured, sheet <= 2)


if __name__ == "__main__":
    main()
