"""Stage: which instruments replace which. The readers depend on its table, and so on no other alarm key."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from pitwatch.intake.problems import Log, suggestion
from pitwatch.intake.series.succession import last_successor
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.base import repeated
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.ingest.files import parsed
from pitwatch.tasks.stage import Context, Stage
from pitwatch.wording.text import Text


def successors_in(replacements: pd.DataFrame) -> dict[str, str]:
    """Each replaced instrument's successor."""
    return dict(zip(replacements.replaces, replacements.successor, strict=True))


def _stated(project: Project) -> dict[str, str]:
    return {name: own.replaces for name, own in project.alarms.instruments.items() if own.replaces}


def _compute(context: Context) -> dict[str, Rows]:
    stated, tables = _stated(context.project), _tables_by_name(context)
    successors: dict[str, str] = {}
    for new, old in stated.items():
        log = Log(PROJECT_FILE, context.findings).at(column=f"alarms.instruments.{new}.replaces")
        chain = _chain(new, stated)
        # An instrument that was never read is of the kind of the one before it.
        before = next((tables[name] for name in chain if name in tables), None)
        if new in chain:
            log.error(
                "{name} would replace itself ({names}), so nothing is joined; keep `replaces` only on the "
                "newer instrument",
                name=new,
                names=" → ".join([new, *chain]),
            )
        elif old in repeated(stated.values()):
            log.error(
                "{names} all replace {old}, so none is joined to it; let each replace the one just before it",
                names=[name for name in stated if stated[name] == old],
                old=old,
            )
        elif before is None:
            hint = suggestion(old, sorted(tables.keys() - {new})) or Text("check its name")
            log.error(
                "'{name}' has no readings, so nothing is joined to {new}; {hint}",
                name=old,
                new=new,
                hint=hint,
            )
        elif before.isdisjoint(tables.get(new, before)):
            log.error(
                "{new} gives {own} and {old} gives {other}, so they are not joined; name an instrument of "
                "the same kind",
                new=new,
                old=old,
                own=KINDS[min(tables[new])].contents,
                other=KINDS[min(before)].contents,
            )
        else:
            successors[old] = new
    for name in sorted(set(successors.values()) - successors.keys() - tables.keys()):
        Log(PROJECT_FILE, context.findings).at(column=f"alarms.instruments.{name}").warning(
            "'{name}' has no readings of its own, only those that it takes over; {hint}",
            name=name,
            hint=suggestion(name, sorted(tables.keys() - successors.keys())) or Text("check its name"),
        )
    rows = [
        {"replaces": old, "successor": new, "carried_by": last_successor(old, successors)}
        for old, new in sorted(successors.items())
    ]
    return {"replacements": rows}


def _chain(name: str, stated: Mapping[str, str]) -> list[str]:
    """Its predecessors from the newest back, each once."""
    chain: list[str] = []
    while name in stated and (name := stated[name]) not in chain:
        chain.append(name)
    return chain


def _tables_by_name(context: Context) -> dict[str, set[str]]:
    tables = defaultdict(set)
    for file in parsed(context, list(context.files)):
        for table in file.tables & KINDS.keys():
            for name in file.source(table).rows.instrument.unique():
                # A piezometer is watched as a water level, so it may succeed a well.
                tables[name].add("water_levels" if table == "piezometers" else table)
    return dict(tables)


STAGE = Stage(
    "replacements",
    _compute,
    writes=("replacements",),
    settings=("alarms", "files"),
    sources=lambda project: ("monitoring",) if _stated(project) else (),
)
