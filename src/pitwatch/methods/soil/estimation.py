"""The whole estimate of one soil, from what the project gives and what the lab measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.soil.bootstrap import Correlation, correlation
from pitwatch.methods.soil.evidence import estimates_by_method
from pitwatch.methods.soil.lab import STRENGTH, Lab, Screened, counted_tests, screened
from pitwatch.methods.soil.parameters import Parameter, SoilValue, prior_of
from pitwatch.methods.soil.screening import shape
from pitwatch.methods.soil.undrained import SuTrend, profile_of
from pitwatch.methods.soil.values import Uncertain
from pitwatch.wording.notes import Note


@dataclass(frozen=True)
class GivenSoil:
    """What the project says of a soil, and how its lab results are to be treated."""

    values: Mapping[str, Uncertain]
    c_phi_correlation: float | None
    is_undrained: bool
    top_m: float | None
    test_types: Sequence[str] | None
    method: str
    outlier_policy: str


@dataclass(frozen=True)
class SoilEstimate:
    """The values that the analyses use, with the statistics behind them."""

    values: dict[str, SoilValue]
    c_phi_correlation: float
    screened: dict[str, Screened]
    parameters: dict[str, Parameter]
    lab_correlation: Correlation | None
    su_trend: SuTrend | None
    notes: list[Note]


def estimate_soil(given: GivenSoil, lab: Lab, generators: Generators) -> SoilEstimate:
    """Screens the lab results, and combines them with the given unit weight, c, phi and su."""

    def parameter(key: str, value: Uncertain | None, results: Floats) -> Parameter:
        estimates = estimates_by_method(key, results, prior_of(value), generators(key))
        method = given.method if given.method in estimates else "posterior"
        return Parameter(key, value, results, estimates, shape(results, generators(key, "shape")), method)

    counted, notes = counted_tests(lab, given.test_types)
    found, parameters = {}, {}
    for key in ("unit_weight_kn_m3", *STRENGTH):
        found[key] = screened(
            key, lab.values[key], given.outlier_policy, counted if key in STRENGTH else True
        )
        parameters[key] = parameter(key, given.values.get(key), lab.values[key][found[key].used])
        notes += found[key].notes()
    profile = profile_of(lab, given.values, given.top_m, given.outlier_policy) if given.is_undrained else None
    if profile:
        found["su_kpa"] = profile.screened
        parameters["su_kpa"] = parameter("su_kpa", profile.given, profile.results)
        notes += profile.notes
    notes += (note for each in parameters.values() for note in each.notes())

    values, trend = {key: value for key, each in parameters.items() if (value := each.value)}, None
    if profile and "su_kpa" in values:
        if parameters["su_kpa"].from_lab:
            values["su_kpa"], trend, on_trend = profile.from_lab(values["su_kpa"])
            notes += on_trend
        else:
            values["su_kpa"] = SoilValue.as_given(given.values["su_kpa"])
        values["su_gradient_kpa_m"] = profile.slope

    paired = found["c_kpa"].used & found["phi_deg"].used
    measured = correlation(
        lab.values["c_kpa"][paired], lab.values["phi_deg"][paired], generators("correlation")
    )
    if (c_phi := given.c_phi_correlation) is None:
        c_phi = measured.shrunk if measured and all(parameters[key].from_lab for key in STRENGTH) else 0.0
    return SoilEstimate(values, c_phi, found, parameters, measured, trend, notes)
