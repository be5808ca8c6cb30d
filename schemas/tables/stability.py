"""The five stability checks, with their intervals and failure probabilities."""

from collections.abc import Sequence
from typing import get_args

import pandera.pandas as pa

from pitwatch.schemas.project.walls import Event
from pitwatch.schemas.tables.columns import flag, number, probability, table, text

EVENTS: tuple[Event, ...] = get_args(Event)
WHERE = {"wall": text("Wall"), "stage": text("Excavation stage")}
MULTIPLIER = "site_and_method"
STATUSES = {
    "checked": "FORM, confirmed by sampling",
    "sampled": "FORM failed or sampling contradicted it, so the sampled value is given",
    "remote": "the outcome is all but certain, and pf is 0 or 1",
    "fixed": "no uncertain value affects it, and pf is 0 or 1",
    "impossible": "the ground and the water that are given rule it out",
    "needs_input": "the factor falls short at an assumed head, so `aquifer` must be given",
    "failed": "no method gave a probability",
}


def before_and_after(
    name: str, description: str, key: Sequence[str], /, **columns: pa.Column
) -> tuple[pa.DataFrameSchema, ...]:
    """A table at design strengths, and its twin at the strengths that monitoring leaves."""
    return (
        table(f"{name}_design", f"As `{name}`, before monitoring.", key, **columns),
        table(name, description, key, **columns),
    )


TABLES = (
    *before_and_after(
        "stability",
        "Each check at each stage, at the strengths that monitoring leaves.",
        ("wall", "stage", "event"),
        **WHERE,
        event=text("The failure", among=EVENTS),
        factor=number("Resistance over load at mean values; empty if nothing drives it", nullable=True),
        required_factor=number("The least factor that is accepted", 0),
        margin=number("Resistance less load at mean values", nullable=True),
        margin_unit=text("Unit of the margins", among=("kN/m", "kNm/m", "kPa")),
        margin_low=number("Least margin with every soil value inside its interval", nullable=True),
        margin_high=number("Greatest such margin", nullable=True),
        eta=number("Centre of that range over its radius; empty if it has no width", nullable=True),
        probability_score=number(
            "1 (cannot happen) to 5 (frequent), from eta; for overall slip, by Bishop's method", 1, 5
        ),
        beta=number("Reliability index; empty if pf is 0, 1 or unknown", nullable=True),
        target_beta=number("The least index that is accepted", 0),
        pf=probability("Probability of failure", nullable=True),
        pf_error=number("Standard error of the sampled pf", 0, nullable=True),
        status=text(
            "; ".join(f"`{key}`: {meaning}" for key, meaning in STATUSES.items()), among=(*STATUSES,)
        ),
        form_beta=number("The index from FORM alone, if it converged", nullable=True),
        driver_soil=text("The soil whose value matters most", nullable=True),
        driver_parameter=text(f"That value, or `{MULTIPLIER}`", nullable=True),
        bishop_factor=number(
            "For overall slip, the factor by Bishop's method, on which pf rests", nullable=True
        ),
        doubt_log_sd=number(
            "Standard deviation of ln(factor) from the water, surcharge, excavation level and method",
            0,
            nullable=True,
        ),
    ),
    *before_and_after(
        "stability_drivers",
        "The most likely soil values at failure, for each check that has a design point.",
        ("wall", "stage", "event", "soil", "parameter"),
        **WHERE,
        event=text("The failure", among=EVENTS),
        soil=text(f"Soil; empty for `{MULTIPLIER}`, which multiplies the resistance"),
        parameter=text("Quantity", among=("unit_weight_kn_m3", "c_kpa", "su_kpa", "phi_deg", MULTIPLIER)),
        mean=number("Its mean"),
        design_value=number("Its value at the design point"),
        sensitivity=number("Positive if a greater value is safer; the squares add up to 1", -1, 1),
        partial_factor=number("Mean over design value", nullable=True),
    ),
    *before_and_after(
        "slip_circles",
        "The critical circle of each stage at mean values. x runs from the wall, positive into the pit.",
        ("wall", "stage"),
        **WHERE,
        centre_x_m=number("Its centre, from the wall"),
        centre_depth_m=number("Depth of its centre; negative above the ground"),
        radius_m=number("Radius", 0),
        entry_x_m=number("Where it meets the ground behind the wall"),
        exit_x_m=number("Where it meets the pit's floor"),
        factor=number("Its factor of safety"),
        searched_to_m=number("The depth to which circles were tried", 0),
        at_edge=flag("A critical circle reaches that depth, so a deeper one may be worse"),
    ),
    *before_and_after(
        "any_failure",
        "The probability that at least one of the five events happens in a stage.",
        ("wall", "stage"),
        **WHERE,
        pf=probability("Allows for the soil values that the events share", nullable=True),
        pf_low=probability("Lower bound: the likeliest event's", nullable=True),
        pf_high=probability("Upper bound: the sum of the events'", nullable=True),
        beta=number("Reliability index; empty if pf is 0, 1 or unknown", nullable=True),
    ),
    *before_and_after(
        "wall_length",
        "The shortest wall that meets the target beta at every stage, in every check but uplift.",
        ("wall",),
        wall=WHERE["wall"],
        target_beta=number("The target", 0),
        length_m=number("Length as given", 0),
        meets_target=flag("The wall meets the target at that length"),
        required_length_m=number("Shortest length that does; empty unless `found`", 0, nullable=True),
        status=text(
            "`found`; `out_of_reach`: no length up to `longest_m` does; `fixed`: no soil value is uncertain",
            among=("found", "out_of_reach", "fixed"),
        ),
        longest_m=number("The greatest length that was considered", 0),
        stage=text("The stage that governs", nullable=True),
        event=text("The event that governs", among=EVENTS, nullable=True),
    ),
)
