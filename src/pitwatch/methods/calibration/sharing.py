"""What the walls of one site tell each other of a value that they have in common.

In the standard normal variable of its prior, a wall's value is z = site + own, each with half of the
variance. A neighbour's posterior, divided by its prior, is evidence of its z and so of the site's part.
The split is by judgement.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.errors import SHARED_VARIANCE
from pitwatch.methods.wall.model import Parameter


class NormalPrior(NamedTuple):
    """A normal distribution of that variable, by its mean and standard deviation. The default is N(0, 1)."""

    shift: float = 0.0
    spread: float = 1.0


def pooled(neighbours: Sequence[NormalPrior]) -> NormalPrior:
    """The prior for one more wall, from its neighbours' posteriors.

    The neighbours share a model's errors too, so even many of them count as fewer than two independent ones.
    """
    if not neighbours:
        return NormalPrior()
    shift, spread = np.array(neighbours).T
    precision = np.maximum(0, 1 / spread**2 - 1)
    counted = 1 / (1 + (len(neighbours) - 1) * SHARED_VARIANCE) / (1 + (1 - SHARED_VARIANCE) * precision)
    variance = 1 / (1 / SHARED_VARIANCE + counted @ precision)
    mean = variance * counted @ (shift * (1 + precision))
    return NormalPrior(mean, np.sqrt(variance + 1 - SHARED_VARIANCE))


def normal_fit(parameter: Parameter, samples: Floats) -> NormalPrior:
    """The mean and standard deviation of the samples, in the normal variable of a lognormal prior."""
    centre, above = np.log(parameter.value(np.array([0.0, 1.0])))
    normals = (np.log(samples) - centre) / (above - centre)
    return NormalPrior(float(normals.mean()), float(normals.std()))


def with_priors(
    parameters: Sequence[Parameter], priors: Mapping[tuple[str, str], NormalPrior]
) -> tuple[Parameter, ...]:
    """The parameters with the given priors, by name and subject. Only lognormal priors are changed."""

    def moved(parameter: Parameter) -> Parameter:
        prior = priors.get((parameter.name, parameter.subject))
        if prior is None or parameter.prior.distribution != "lognormal":
            return parameter
        median, above = parameter.value(np.array([prior.shift, prior.shift + prior.spread]))
        return replace(parameter, prior=Parameter.around("", "", median, np.log(above / median)).prior)

    return tuple(map(moved, parameters))
