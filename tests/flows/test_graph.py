from dataclasses import replace
from graphlib import CycleError

import pytest

import pitwatch
from pitwatch.flows.graph import all_stages, graph_of, in_order
from pitwatch.flows.options import Node
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.tasks.stage import Stage
from studies.sites.folders import project_keys


def test_each_table_is_written_once_and_before_it_is_read():
    written = {"findings", "notes"}
    for stage in all_stages().values():
        assert set(stage.inputs) <= written, stage.name
        assert written.isdisjoint(stage.writes), stage.name
        assert set(stage.settings) <= Project.model_fields.keys(), stage.name
        assert not stage.per or all(stage.per in SCHEMAS[name].columns for name in stage.writes), stage.name
        written |= set(stage.writes)
    assert written == SCHEMAS.keys()


def test_an_early_stage_waits_for_no_analysis():
    stages = all_stages()
    for node, needs in graph_of(list(stages.values()), Project()).items():
        assert not stages[node.stage].is_early or all(stages[need.stage].is_early for need in needs)


def test_the_order_follows_from_the_declarations_alone():
    stages = list(all_stages().values())
    assert list(in_order(stages[::-1])) == list(all_stages())
    with pytest.raises(CycleError):
        in_order([replace(each, reads=("risk",)) if each.name == "lab" else each for each in stages])


def test_a_wall_waits_for_its_own_parts_and_for_a_step_across_the_site():
    stages = [
        Stage("after", dict, ("risk",), reads=("forecast", "event_weights"), per="wall"),
        Stage("across", dict, ("event_weights",), reads=("forecast",)),
        Stage("own", dict, ("forecast",), per="wall"),
    ]
    graph = graph_of(list(in_order(stages).values()), Project.model_validate(project_keys("demo")))
    assert graph[Node("after", "wall", "north")] == [Node("own", "wall", "north"), Node("across")]
    assert graph[Node("across")] == [Node("own")]
    assert list(map(str, graph[Node("own")])) == ["own: north", "own: south", "own: east"]


def test_a_project_without_walls_or_faces_says_what_would_enable_them(tmp_path):
    (tmp_path / "project.yaml").write_text("name: Empty\n", encoding="utf-8")
    results = pitwatch.run(tmp_path)
    told = results.tables["notes"].set_index("step").message
    assert "Add a wall" in told["risk"] and "tunnel_faces" in told["tunnel"]
    assert results.tables["risk"].empty and not results.summary.failed_stages
