"""Stage: the frost-heave grade of each lab sample."""

import numpy as np
import pandas as pd

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil import frost
from pitwatch.schemas.project.frost import INDICATORS, FrostHeave
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.frost import GRADES
from pitwatch.tasks.stage import Context, Skipped, Stage

NEEDED = ["depth_m", "water_content_pct", "plastic_limit_pct"]
DOUBTFUL_CERTAINTY = 0.25
DOUBTFUL_SHARE = 0.95


def compute(context: Context) -> dict[str, Rows]:
    settings = context.project.frost_heave
    if settings is None:
        raise Skipped("Add `frost_heave: {{}}` to project.yaml.")
    samples = _samples(context, settings)
    values = samples[list(INDICATORS)].to_numpy()
    edges = np.array(
        [settings.limits.get(name, row) for name, row in zip(INDICATORS, frost.CHANGCHUN_EDGES, strict=True)]
    )
    weights, source = _weights(context, settings, values)
    graded = frost.grade_samples(values, edges, weights, context.rng("frost"))
    incomplete = np.isnan(values[:, weights > 0]).any(axis=1)
    doubtful = (graded.certainty.max(axis=1) < DOUBTFUL_CERTAINTY) | (graded.grade_share < DOUBTFUL_SHARE)
    _note_assumptions(context, settings, int(incomplete.sum()))
    centres, entropies = frost.clouds(edges)
    return {
        "frost_heave": samples[["sample", "borehole", "soil", *INDICATORS]].assign(
            grade=graded.grade,
            **{f"certainty_{grade}": graded.certainty[:, grade - 1] for grade in GRADES},
            grade_share=graded.grade_share,
            doubtful=doubtful,
            measured_grade=frost.code_grade(samples.frost_heave_pct.to_numpy()),
            second_measured_grade=frost.code_grade(samples.second_frost_heave_pct.to_numpy()),
        ),
        "frost_clouds": [
            {
                "indicator": indicator,
                "grade": grade,
                "centre": centres[index, grade - 1],
                "entropy": entropies[index, grade - 1],
                "weight": weights[index],
                "weight_source": source,
            }
            for index, indicator in enumerate(INDICATORS)
            for grade in GRADES
        ],
    }


def _samples(context: Context, settings: FrostHeave) -> pd.DataFrame:
    """One row for each sample that can be graded, however many tests it had."""
    lab = context.tables["lab"]
    samples = lab.groupby(["borehole", "sample", "depth_m"], dropna=False, sort=False, as_index=False).first()
    samples["water_over_plastic_limit_pct"] = samples.water_content_pct - samples.plastic_limit_pct
    weighted = [name for name in INDICATORS if settings.weights is None or settings.weights.get(name)]
    gradable = samples[NEEDED].notna().all(axis=1) & samples[weighted].notna().any(axis=1)
    if not gradable.any():
        raise Skipped(
            "Add samples to lab/ with depth, water content, plastic limit, dry density and void ratio."
        )
    if ungraded := int((~gradable).sum()):
        context.note(
            "set_aside",
            "",
            "Samples that lack a depth, water content or plastic limit have no frost grade ({ungraded}).",
            ungraded=ungraded,
        )
    return samples[gradable]


def _weights(context: Context, settings: FrostHeave, values: Floats) -> tuple[Floats, str]:
    if settings.weights:
        given = np.array([settings.weights.get(name, 0.0) for name in INDICATORS])
        return given / given.sum(), "project"
    weights = frost.entropy_weights(values[np.isfinite(values).all(axis=1)])
    # Weight on density and voids alone would leave a sample that lacks them with none.
    if weights is not None and np.all(np.isfinite(values) @ weights > 0):
        return weights, "samples"
    context.note(
        "assumed",
        "",
        "Frost weights need {FEWEST_FOR_WEIGHTS} complete samples that differ, so those of Wang et al. "
        "(2022) were used.",
        FEWEST_FOR_WEIGHTS=frost.FEWEST_FOR_WEIGHTS,
    )
    return frost.PAPER_WEIGHTS / frost.PAPER_WEIGHTS.sum(), "paper"


def _note_assumptions(context: Context, settings: FrostHeave, incomplete: int) -> None:
    if len(settings.limits) < len(INDICATORS):
        context.note(
            "assumed",
            "",
            "Frost grades use limits that were set for Changchun clay; replace them in `frost_heave.limits`.",
        )
    if incomplete:
        context.note(
            "assumed",
            "",
            "Samples with no density or voids got a frost grade from the other indicators ({incomplete}).",
            incomplete=incomplete,
        )


STAGES = (
    Stage(
        "frost", compute, ("frost_heave", "frost_clouds"), settings=("frost_heave", "seed"), reads=("lab",)
    ),
)
