"""Back-analysis and forecast."""

import pandera.pandas as pa

from pitwatch.schemas.tables.columns import flag, integer, number, probability, table, text, timestamp
from pitwatch.schemas.tables.wall import BY_MODEL, BY_STAGE, MECHANICAL_MODEL, MECHANICAL_MODELS, WALL

PERCENTILES = (5, 50, 95)

MODEL = text("`combined` is the headline", among=(*MECHANICAL_MODELS, "trend", "combined"))
BASIS = text("What it rests on", among=("design", "readings"))
_BY_MEMBER = BY_STAGE | {"model": MODEL}
CHANGES = ("preload", "stiffer", "extra_support", "shallower")
TROUGH_SOURCES = (*MECHANICAL_MODELS, "empirical")
TROUGH_SOURCE = "The model that gave the trough, or `empirical` for one scaled from the wall's deflection"


def band_columns(quantity: str, unit: str) -> list[str]:
    return [f"{quantity}_p{percentile:02d}_{unit}" for percentile in PERCENTILES]


def band_of(quantity: str, unit: str, description: str) -> dict[str, pa.Column]:
    return {
        name: number(f"{description}: {percentile}% point", nullable=True)
        for name, percentile in zip(band_columns(quantity, unit), PERCENTILES, strict=True)
    }


_FORECAST = dict(
    **_BY_MEMBER,
    basis=BASIS,
    weight=probability("Its share in `combined`"),
    **band_of("max_deflection", "mm", "Greatest deflection, as the wall's inclinometers will read it"),
    deflection_limit_mm=number("Deflection limit", 0),
    exceed_probability=probability("Probability of exceeding the limit, or of having no equilibrium"),
    no_equilibrium_probability=probability("Probability that no equilibrium is found: the wall fails"),
    **band_of("max_moment", "knm_per_m", "Greatest bending moment"),
    moment_exceed_probability=probability(
        "Probability that the moment exceeds the wall's capacity, or its alarm limit if it has no capacity. "
        "Like `capacity_checks.pf`, it counts only the samples in equilibrium, and is 1 if there is none",
        nullable=True,
    ),
)

TABLES = (
    table(
        "stage_profiles",
        "The survey that stands for each stage, the last usable one, beside each model.",
        ("wall", "stage", "instrument", "depth_m"),
        **BY_STAGE,
        instrument=text("Inclinometer"),
        time=timestamp("When it was read"),
        depth_m=number("Depth", 0),
        measured_mm=number("The reading"),
        design_mm=number("The wall's first model at design values, as the inclinometer reads", nullable=True),
        **{
            f"{model}_mm": number(f"Posterior median of `{model}`, as the inclinometer reads", nullable=True)
            for model in MECHANICAL_MODELS
        },
    ),
    table(
        "back_analysis",
        "Each parameter by least squares and by its posterior. A refused result is empty.",
        ("wall", "model", "parameter", "subject"),
        wall=WALL,
        model=MECHANICAL_MODEL,
        parameter=text("Quantity, with its unit"),
        subject=text("The soil, support or wall"),
        design=number("Value before back-analysis"),
        best_fit=number("Least-squares value, for the stiffnesses that it fits", nullable=True),
        mean=number("Posterior mean", nullable=True),
        p05=number("Posterior 5% point", nullable=True),
        p50=number("Posterior median", nullable=True),
        p95=number("Posterior 95% point", nullable=True),
        prior_p05=number("Prior 5% point"),
        prior_p50=number("Prior median"),
        prior_p95=number("Prior 95% point"),
        status=text(
            "`not_seen`: the readings leave its prior as it was", among=("seen", "not_seen", "refused")
        ),
    ),
    table(
        "back_analysis_checks",
        "Whether each back-analysis can be trusted.",
        ("wall", "model"),
        wall=WALL,
        model=MECHANICAL_MODEL,
        status=text(
            "Only a `converged` posterior is used",
            among=("converged", "not_converged", "no_equilibrium", "surrogate_failed", "not_solved"),
        ),
        surveys=integer("Inclinometer surveys used", 0),
        other_readings=integer("Support, moment and settlement readings used", 0),
        r_hat=number("Worst split R-hat; 1.05 at most is accepted", nullable=True),
        effective_samples=number("Least effective sample size; 200 at least is accepted", nullable=True),
        discrepancy=number("Model error as a share of a stage's movement", 0, nullable=True),
        surrogate_error=number("Relative error of a continuum model's surrogate", 0, nullable=True),
        best_fit_rms_mm=number("Misfit of the least-squares fit to the surveys", 0, nullable=True),
    ),
    table(
        "best_fit_response",
        "Deflection at every stage with the least-squares values. It has no interval: decide on `forecast`.",
        ("wall", "stage", "model", "depth_m"),
        **BY_MODEL,
        depth_m=number("Depth", 0),
        deflection_mm=number("Positive toward the pit", nullable=True),
    ),
    table(
        "forecast",
        "The end of each stage still to come. A percentile is empty where the wall has no equilibrium.",
        ("wall", "stage", "model"),
        **_FORECAST,
    ),
    table(
        "scenario_forecast",
        "The forecast under each of the wall's `scenarios`.",
        ("wall", "scenario", "stage", "model"),
        scenario=text("Scenario"),
        **_FORECAST,
    ),
    table(
        "remedies",
        "Where a deflection limit is forecast to be exceeded, the least change of each kind that avoids it.",
        ("wall", "change"),
        wall=WALL,
        stage=text("The first stage that exceeds the limit"),
        change=text("From the least upheaval to the most", among=CHANGES),
        subject=text("The support that is changed or copied, or the stage"),
        amount=number("Preload added in kN/m, the factor on the stiffness, or a depth in m"),
        max_deflection_p50_mm=number("The combined median after the change"),
        exceed_probability=probability("The probability of exceeding the limit after the change"),
    ),
    table(
        "forecast_profiles",
        "The forecast along the wall, for the samples in equilibrium.",
        ("wall", "stage", "model", "depth_m"),
        **_BY_MEMBER,
        instrument=text("The inclinometer that it is for, the one that has moved most", nullable=True),
        depth_m=number("Depth", 0),
        **band_of("deflection", "mm", "Deflection"),
        **band_of("moment", "knm_per_m", "Bending moment"),
    ),
    table(
        "forecast_supports",
        "The forecast of each support that will be in place.",
        ("wall", "stage", "model", "support"),
        **_BY_MEMBER,
        support=text("Support"),
        **band_of("force", "kn_per_m", "Force"),
        limit_kn_per_m=number("The force that raises an alarm", 0, nullable=True),
        exceed_probability=probability(
            "Probability of exceeding that alarm level, or of having no equilibrium", nullable=True
        ),
    ),
    table(
        "forecast_ground",
        "The greatest settlement behind the wall, and base heave if a continuum model gives it.",
        ("wall", "stage"),
        **BY_STAGE,
        basis=BASIS,
        **band_of("max_settlement", "mm", "Greatest settlement"),
        **band_of("heave", "mm", "Heave of the middle of the floor"),
        source=text(TROUGH_SOURCE, among=TROUGH_SOURCES, nullable=True),
    ),
    table(
        "forecast_waiting",
        "What creep adds if the pit stays at its present level, from the surveys made at rest.",
        ("wall", "days"),
        **BY_STAGE,
        days=number("Days after the last survey", 0),
        **band_of("added_deflection", "mm", "Growth of the greatest deflection"),
    ),
    table(
        "track_record",
        "For each measured stage, what was forecast from the readings before it.",
        ("wall", "stage", "model"),
        **_BY_MEMBER,
        basis=BASIS,
        finished=flag("False for the stage that is still running"),
        **band_of("max_deflection", "mm", "Forecast greatest deflection"),
        measured_mm=number("Greatest deflection in the stage's last surveys"),
        error_pct=number("Median less measured, as a share of measured", nullable=True),
        within_band=flag("Whether the measured value lies in the 90% interval"),
    ),
    table(
        "soil_method_check",
        "Springs and the hardening model with each statistical method's c and phi, unfitted, against the "
        "readings.",
        ("wall", "method", "values", "model"),
        wall=WALL,
        method=text("Method in `soil_parameters`"),
        values=text("Which of its values", among=("mean", "characteristic")),
        rms_error_mm=number("Misfit over all measured stages; empty with no equilibrium", 0, nullable=True),
        max_deflection_mm=number("Greatest computed deflection", nullable=True),
        measured_mm=number("Greatest measured deflection"),
        model=text("Mechanical model", among=MECHANICAL_MODELS, nullable=True),
    ),
    table(
        "monitored_strength",
        "The strengths that back-analysis lowers for the stability checks.",
        ("wall", "soil", "parameter"),
        wall=WALL,
        soil=text("Soil"),
        parameter=text("Quantity", among=("c_kpa", "su_kpa", "phi_deg")),
        mean=number("Mean of the layer average", 0),
        sd=number("Its standard deviation", 0),
    ),
)
