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


class Belief(NamedTuple):
    """A normal law of that variable. The default is the prior itself."""

    shift: float = 0.0
    spread: float = 1.0


def pooled(neighbours: Sequence[Belief]) -> Belief:
    """The prior of one more wall. The neighbours share a model's errors too, so many count as under two."""
    if not neighbours:
        return Belief()
    shift, spread = np.array(neighbours).T
    precision = np.maximum(0, 1 / spread**2 - 1)
    counted = 1 / (1 + (len(neighbours) - 1) * SHARED_VARIANCE) / (1 + (1 - SHARED_VARIANCE) * precision)
    variance = 1 / (1 / SHARED_VARIANCE + counted @ precision)
    return Belief(variance * counted @ (shift * (1 + precision)), np.sqrt(variance + 1 - SHARED_VARIANCE))


def belief_in(parameter: Parameter, draws: Floats) -> Belief:
    """For a lognormal prior."""
    centre, above = np.log(parameter.value(np.array([0.0, 1.0])))
    normals = (np.log(draws) - centre) / (above - centre)
    return Belief(float(normals.mean()), float(normals.std()))


def with_beliefs(
    parameters: Sequence[Parameter], beliefs: Mapping[tuple[str, str], Belief]
) -> tuple[Parameter, ...]:
    """`beliefs` are by name and subject. Only lognormal priors move, and no design value."""

    def moved(parameter: Parameter, belief: Belief) -> Parameter:
        median, above = parameter.value(np.array([belief.shift, belief.shift + belief.spread]))
        return replace(parameter, prior=Parameter.around("", "", median, np.log(above / median)).prior)

    return tuple(
        moved(each, belief)
        if (belief := beliefs.get((each.name, each.subject))) and each.prior.distribution == "lognormal"
        else each
        for each in parameters
    )
