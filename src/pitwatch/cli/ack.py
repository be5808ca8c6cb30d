"""`pitwatch ack`: records that someone has looked into an alarm."""

import os
from datetime import UTC, datetime

from pitwatch.cli.arguments import Folder
from pitwatch.cli.console import say
from pitwatch.cli.running import run
from pitwatch.cli.stored import open_store
from pitwatch.schemas.acknowledgement import ACKNOWLEDGEMENTS_FILE, Acknowledgement
from pitwatch.schemas.messages import InputError, first_names


def ack(folder: Folder, id: str, /, *, by: str, note: str) -> int:
    """Acknowledge an alarm, and bring the report up to date. An alarm that is still active stays red.

    Parameters
    ----------
    folder
        The project's folder.
    id
        The alarm's id, or an instrument's name for all of its alarms so far.
    by
        Your name.
    note
        What you found or did.
    """
    store = open_store(folder)
    if not by.strip() or not note.strip():
        raise InputError.about(
            "pitwatch ack", "--by and --note cannot be empty; say who you are and what you found"
        )
    from pitwatch.api import load

    results = load(folder)
    known = {
        alarm.id: (alarm.instrument, alarm.last_breach or alarm.since) for alarm in results.summary.alarms
    }
    for row in results.tables["alarm_episodes"].itertuples() if "alarm_episodes" in results.tables else ():
        known[f"{row.instrument}/{row.rule}/{row.started.isoformat()}"] = (
            row.instrument,
            row.last_breach.to_pydatetime(),
        )
    chosen = {each: through for each, (instrument, through) in known.items() if id in (each, instrument)}
    if not chosen:
        choice = (
            f"choose from {first_names(sorted(known, key=lambda each: known[each][1], reverse=True))}"
            if known
            else "it has had none"
        )
        raise InputError.about(id, f"is no alarm of run {results.manifest.run}; {choice}")
    now = datetime.now(UTC).replace(microsecond=0)
    lines = (
        Acknowledgement(id=each, through=through, by=by, note=note, time_utc=now).model_dump_json()
        for each, through in chosen.items()
    )
    with store.locked(), (folder / ACKNOWLEDGEMENTS_FILE).open("a+b") as file:
        # A line that was cut short, or edited, must not take the new one with it.
        file.seek(0)
        file.write(
            b"\n" * (file.read()[-1:] not in (b"", b"\n")) + "".join(f"{line}\n" for line in lines).encode()
        )
        file.flush()
        os.fsync(file.fileno())
    active = {alarm.id for alarm in results.summary.alarms}
    for each in chosen:
        say(f"Acknowledged {each}." + " It is still active, so it stays red." * (each in active))
    return run(folder, direct=True, as_of=results.manifest.as_of)
