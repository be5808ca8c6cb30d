"""The engine against OpenTURNS and otrobopt, and the wall checks against pyslope and Monte Carlo."""

import math
from functools import partial

import numpy as np
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from pitwatch.methods.stability.events import CHECKS, any_failure, examine
from pitwatch.methods.stability.ground import joint_of
from pitwatch.methods.stability.slip import OverallSlip
from pitwatch.reliability import Joint, assess, form, inverse_form
from pitwatch.schemas.project.root import Project
from pitwatch.tasks.stage import Context
from studies.measuring.reporting import print_table, print_target
from studies.peers import reliability_problems as problems
from studies.sites import reliability_walls as walls
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall

MILLION = 1_000_000
RANDOM_WALLS = 60


def generators(name, seed=0):
    return partial(Context(Project(seed=seed), {}).rng, name)


def form_against_openturns():
    rows, gaps = [], []
    for name, (limit_state, *inputs) in (problems.PUBLISHED | problems.VARIANTS).items():
        joint = Joint(*inputs)
        ours, theirs = form(limit_state, joint), problems.openturns_beta(limit_state, joint)
        result = assess(limit_state, joint, np.random.default_rng(0))
        gaps.append(abs(ours.beta - theirs))
        rows.append(
            (name, f"{ours.beta:.4f}", f"{theirs:.4f}", ours.calls, f"{result.pf:.3g}", result.status)
        )
    print_table(("Problem", "Beta", "OpenTURNS", "Calls", "Reported pf", "Status"), rows)
    print_target(
        f"Beta within 0.001 of OpenTURNS on {len(problems.PUBLISHED)} published problems and "
        f"{len(problems.VARIANTS)} variants",
        f"at most {max(gaps):.1e} apart",
        max(gaps) < 1e-3,
    )


def inverse_against_otrobopt():
    apart, missed = [], []
    for limit_state, variables, correlation, start in problems.INVERSE.values():
        joint = Joint(variables, correlation)
        for target in (2.0, 3.0, 3.8):
            design = inverse_form(limit_state, joint, target, start).design
            apart.append(abs(design / problems.otrobopt_design(limit_state, joint, target, start) - 1))
            missed.append(abs(form(lambda x, g=limit_state, at=design: g(x, at), joint).beta - target))
    print_target(
        f"Inverse FORM agrees with otrobopt in {len(apart)} designs, and forward FORM returns the target",
        f"designs at most {max(apart):.1e} apart as a share, beta within {max(missed):.1e}",
        max(apart) < 1e-3 and max(missed) < 1e-3,
    )


def cantilever_against_monte_carlo():
    wall = first_wall(DATA / "cantilever")
    joint, events = joint_of(wall), ("overall", "kick_out", "heave")
    outcomes = [examine(wall, 0, event, joint, generators(wall.name)) for event in events]
    reported = [outcome.assessment.pf for outcome in outcomes]
    reported.append(any_failure(outcomes, joint, generators(wall.name)("final", "any"))[0])
    searcher = OverallSlip(wall, 0)

    def searched_afresh(values):
        """Any sample within 10% of slipping gets a search of its own."""
        factors = searcher.factor(values)
        for row in np.flatnonzero((factors >= 1) & (factors < 1.1)):
            factors[row] = searcher.critical(values[row]).factor
        return factors - 1

    limit_states = [searched_afresh, *(outcome.check.margin for outcome in outcomes[1:])]
    plain = walls.plain_monte_carlo(wall, limit_states, MILLION, np.random.default_rng(0))
    errors = np.sqrt(np.maximum(plain * (1 - plain), 1 / MILLION) / MILLION)
    apart = abs(reported - plain) / errors
    rows = zip((*events, "any"), reported, plain, errors, strict=True)
    print()
    print_table(
        ("Cantilever case", "Reported pf", "A million samples", "Their standard error"),
        [(name, f"{ours:.4g}", f"{theirs:.4g}", f"{error:.1e}") for name, ours, theirs, error in rows],
    )
    print_target(
        "Each pf within that run's 95% interval",
        f"at most {apart.max():.1f} errors apart",
        apart.max() < 1.96,
    )


def slip_against_peers():
    rng = np.random.default_rng(1)
    wall = first_wall(DATA / "cantilever")
    apart = []
    for dry in (wall, *(walls.random_wall(rng, wet=False) for _ in range(RANDOM_WALLS))):
        circle = OverallSlip(dry, 0).at_means
        apart.append(abs(circle.factor / walls.pyslope_factor_of(dry)(circle[1:]) - 1))
    print_target(
        f"Critical circles within 0.5% of pyslope, on the cantilever case and {RANDOM_WALLS} dry walls",
        f"{apart[0]:.2%} on the case; median {np.median(apart):.2%}, worst {max(apart):.2%}",
        max(apart) < 0.005,
    )
    excess = [
        OverallSlip(wall, 0).at_means.factor / walls.globally_least_factor(wall) - 1
        for wall in (walls.random_wall(rng) for _ in range(RANDOM_WALLS))
    ]
    print_target(
        f"The search within 0.5% of differential evolution's least factor on {RANDOM_WALLS} walls",
        f"at most {max(excess):.3%} above it",
        max(excess) < 0.005,
    )


def random_walls_against_monte_carlo():
    rng = np.random.default_rng(2)
    errors, beta_gaps, statuses = [], [], []
    for _ in range(RANDOM_WALLS):
        wall = walls.random_wall(rng)
        joint = joint_of(wall)
        values = joint.values(rng.standard_normal((100_000, joint.dimension)))
        for outcome in filter(None, (examine(wall, 0, event, joint, generators("")) for event in CHECKS)):
            result, plain = outcome.assessment, (outcome.check.margin(values) < 0).mean()
            statuses.append(result.status)
            variance = (
                max(result.pf * (1 - result.pf), 1 / len(values)) / len(values) + (result.error or 0) ** 2
            )
            errors.append(abs(plain - result.pf) / math.sqrt(variance))
            if isinstance(outcome.check, OverallSlip) and 0.005 < plain < 0.995:
                factors = outcome.check.factor(values)
                marginal = np.flatnonzero(factors >= 1)[np.argsort(factors[factors >= 1])[:600]]
                missed = sum(outcome.check.critical(values[row]).factor < 1 for row in marginal)
                beta_gaps.append(ndtri(plain + missed / len(values)) - ndtri(plain))
    counts = ", ".join(f"{statuses.count(status)} {status}" for status in sorted(set(statuses)))
    print_target(
        f"Every pf of {RANDOM_WALLS} random walls within 4 errors of 100,000 plain samples",
        f"at most {max(errors):.1f} errors apart ({counts})",
        max(errors) < 4,
    )
    print_target(
        "The kept circles overstate beta by under 0.01, against a search for each marginal sample",
        f"at most {max(beta_gaps):.4f} on {len(beta_gaps)} walls",
        max(beta_gaps) < 0.01,
    )


def main():
    with threadpool_limits(1):
        form_against_openturns()
        inverse_against_otrobopt()
        cantilever_against_monte_carlo()
        slip_against_peers()
        random_walls_against_monte_carlo()


if __name__ == "__main__":
    main()
