"""Runs the stability and risk stages on a project's keys."""

import pandas as pd

from pitwatch.tasks.risk import stages as risk
from pitwatch.tasks.stability import stages as stability
from pitwatch.tasks.walls import stages as wall_response
from studies.measuring.one_stage import run_stage
from studies.sites.folders import DATA, project_keys
from studies.sites.project_walls import given_soil_values

STAGES = (wall_response.STAGES[0], *stability.STAGES, *risk.STAGES)


def cantilever(**changes):
    keys = project_keys("cantilever")
    keys["walls"][0] |= changes
    return keys


def cao_scores():
    scores = pd.read_csv(DATA / "cantilever" / "experts.csv", dtype={"expert": str})
    return scores.assign(file="experts.csv", row=2)


def run(keys, stages=STAGES, **tables):
    """Every table, and the English notes."""
    tables.setdefault("soil_values", given_soil_values(keys))
    notes = []
    for stage in stages:
        written, context = run_stage(stage, keys, tables)
        tables |= written
        notes += [note.message.en for note in context.notes]
    return tables, " ".join(notes)
