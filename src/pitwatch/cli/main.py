"""The `pitwatch` command. Exit codes: 0 done, 1 failed, 2 bad input, 3 an active alarm."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Callable, Sequence

from cyclopts import App, CycloptsError, Parameter

import pitwatch
from pitwatch.cli import ack, audit, export, init, notify, read, running, upkeep
from pitwatch.cli.console import complain
from pitwatch.flows.server import ServerError
from pitwatch.schemas.messages import InputError
from pitwatch.store.errors import StoreError

app = App(
    name="pitwatch",
    help="Forecasts, reliability and risk grades for deep excavations and tunnel faces.",
    version=pitwatch.__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)
_COMMANDS: tuple[Callable[..., int], ...] = (
    running.demo,
    init.init,
    read.read,
    running.check,
    running.run,
    ack.ack,
    notify.notify,
    export.report,
    export.export,
    running.portfolio,
    running.serve,
    export.warehouse,
    audit.history,
    audit.diff,
    audit.explain,
    upkeep.verify,
    upkeep.prune,
)
for order, command in enumerate(_COMMANDS):
    app.command(command, sort_key=order)


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    _prepare_process(serving=arguments[:1] == ["serve"])
    try:
        return app(arguments, exit_on_error=False) or 0
    except CycloptsError:
        return 2
    except InputError as error:
        complain(str(error))
        return 2
    except (StoreError, ServerError) as error:
        complain(str(error))
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        complain(f"{error.filename or 'pitwatch'}: {error.strerror or error}")
        return 1
    except KeyboardInterrupt:
        complain("Stopped. Earlier results are whole.")
        return 130


def _prepare_process(serving: bool) -> None:
    # Collecting cycles among the libraries' millions of lasting objects costs a short run about 5%.
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
    # Read when numpy and Prefect are first imported. Prefect's log still goes to its server.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if os.environ.get("PITWATCH_DEBUG"):
        logger = logging.getLogger("pitwatch")
        logger.setLevel(logging.DEBUG)
        logger.addHandler(logging.StreamHandler())
    else:
        # Only `serve` has no other way to show a failed run.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "WARNING" if serving else "CRITICAL")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
