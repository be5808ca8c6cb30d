"""The order of work, which follows from what each stage reads and writes."""

from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import find_spec
from pkgutil import iter_modules

from pitwatch import tasks
from pitwatch.flows.options import Graph, Node
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.tasks.stage import Stage
from pitwatch.tasks.units import entries_of


@cache
def all_stages() -> dict[str, Stage]:
    """The STAGES of every `tasks/*/stages.py`, each after those that it reads."""
    modules = (f"{tasks.__name__}.{each.name}.stages" for each in iter_modules(tasks.__path__) if each.ispkg)
    return in_order([stage for name in modules if find_spec(name) for stage in import_module(name).STAGES])


def in_order(stages: list[Stage]) -> dict[str, Stage]:
    """Of the stages that are ready, an early one goes first, and then the order of the tables' reference."""
    by_name, place = {stage.name: stage for stage in stages}, {name: n for n, name in enumerate(SCHEMAS)}
    sorter = TopologicalSorter(
        {stage.name: [each.name for each in upstream(stage, stages)] for stage in stages}
    )
    sorter.prepare()
    ready: list[Stage] = []
    ordered = {}
    while ready := [*ready, *map(by_name.__getitem__, sorter.get_ready())]:
        ready.sort(
            key=lambda each: (not each.is_early, min(map(place.__getitem__, each.writes), default=len(place)))
        )
        stage = ready.pop(0)
        ordered[stage.name] = stage
        sorter.done(stage.name)
    return ordered


def upstream(stage: Stage, stages: list[Stage]) -> list[Stage]:
    """As inputs, `findings` come from the stages that read files, and `notes` from the other inputs'."""
    wanted = set(stage.inputs)
    return [each for each in stages if wanted & set(each.writes) or ("findings" in wanted and each.sources)]


def graph_of(stages: list[Stage], project: Project) -> Graph:
    """A unit waits only for its own part of a stage of its kind. The stage's own node joins its units."""
    graph: Graph = {}
    for stage in stages:
        before = upstream(stage, stages)
        units = [Node(stage.name, stage.per, entry.name) for entry in entries_of(project, stage.per)]
        for unit in units:
            graph[unit] = [
                unit._replace(stage=each.name) if each.per == stage.per else Node(each.name)
                for each in before
            ]
        graph[Node(stage.name)] = [*(Node(each.name) for each in before), *units]
    return graph
