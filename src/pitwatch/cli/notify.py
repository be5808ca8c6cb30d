"""`pitwatch notify`: tries a project's channels."""

from contextlib import nullcontext

from pitwatch.cli.arguments import Folder
from pitwatch.cli.console import Progress, complain, say
from pitwatch.flows.options import Options
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE


def notify(folder: Folder, /, *, test: bool) -> int:
    """Send a test message through each of a project's channels. Exits 1 if any refuses it.

    Parameters
    ----------
    folder
        The project's folder.
    test
        Send it.
    """
    from pitwatch.flows.notifications.notifier import Notifier
    from pitwatch.flows.project import require_project
    from pitwatch.flows.server import prefect_server
    from pitwatch.intake.project.parsing import parse_project

    require_project(folder)
    parse_project((folder / PROJECT_FILE).read_bytes())
    notifier = Notifier(folder, Options(), Progress())
    if not notifier.channels:
        raise InputError.about(PROJECT_FILE, "it names no webhook and no block; add one", column="notify")
    with prefect_server(Progress()) if "block" in notifier.channels else nullcontext():
        failures = notifier.test()
    for name, why in failures.items():
        if why:
            complain(f"The {name} refused it ({why}).")
        else:
            say(f"The {name} took it.")
    return int(any(failures.values()))
