"""Stage: the frost-heave grade of each lab sample."""

import numpy as np
import pandas as pd

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil import frost
from pitwatch.schemas.project.frost import INDICATORS
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.frost import GRADES
from pitwatch.tasks.stage import Context, Skipped, Stage
from pitwatch.wording.notes import set_aside


def compute(context: Context) -> dict[str, Rows]:
    settings = context.project.frost_heave
    if settings is None:
        raise Skipped("Add `frost_heave: {{}}` to project.yaml.")
    given = np.array([settings.weights.get(name, 0.0) for name in INDICATORS]) if settings.weights else None
    samples = _samples(context, given)
    values = samples[list(INDICATORS)].to_numpy()
    edges = np.array(
        [settings.limits.get(name, row) for name, row in zip(INDICATORS, frost.CHANGCHUN_EDGES, strict=True)]
    )
    weights, source = frost.weights_for(values, given)
    graded = frost.grade_samples(values, edges, weights, context.rng("frost"))
    context.add(frost.assumptions(values, weights, source, len(settings.limits) == len(INDICATORS)))
    centres, entropies = frost.clouds(edges)
    return {
        "frost_heave": samples[["sample", "borehole", "soil", *INDICATORS]].assign(
            grade=graded.grade,
            **{f"certainty_{grade}": graded.certainty[:, grade - 1] for grade in GRADES},
            grade_share=graded.grade_share,
            doubtful=graded.is_uncertain,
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


def _samples(context: Context, given_weights: Floats | None) -> pd.DataFrame:
    """One row for each sample that can be graded, however many tests it had."""
    lab = context.tables["lab"]
    samples = lab.groupby(["borehole", "sample", "depth_m"], dropna=False, sort=False, as_index=False).first()
    samples["water_over_plastic_limit_pct"] = samples.water_content_pct - samples.plastic_limit_pct
    gradable = frost.gradable(samples[list(INDICATORS)].to_numpy(), given_weights)
    if not gradable.any():
        raise Skipped(
            "Add samples to lab/ with depth, water content, plastic limit, dry density and void ratio."
        )
    if ungraded := int((~gradable).sum()):
        note = set_aside(
            "Samples that lack a depth, water content or plastic limit have no frost grade ({ungraded}).",
            ungraded=ungraded,
        )
        context.add([note])
    return samples[gradable]


STAGES = (
    Stage(
        "frost", compute, ("frost_heave", "frost_clouds"), settings=("frost_heave", "seed"), reads=("lab",)
    ),
)
