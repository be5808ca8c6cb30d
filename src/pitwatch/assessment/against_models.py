"""The rules that compare a wall's instruments with its design and its forecast."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan

from pitwatch.assessment.agreement import water_depth_m
from pitwatch.assessment.instruments import is_checked
from pitwatch.assessment.results import WallResults
from pitwatch.methods.monitoring.support_loss import RECOVERED
from pitwatch.schemas.expectations import Check, Expectation, State, Subject
from pitwatch.schemas.instruments.kinds import INCLINOMETERS, SUPPORT_LOADS, WATER_LEVELS
from pitwatch.schemas.project.supports import Support
from pitwatch.schemas.reasons import Why
from pitwatch.wording.text import Text

# Real walls differ from their design by a factor of two or three, and a wrong unit by ten or more.
DEFLECTION_FACTOR, LOAD_FACTOR = 5.0, 4.0
MATERIAL_MM, MATERIAL_KN_PER_M = 3.0, 25.0


@dataclass(frozen=True)
class _Read(Subject):
    name: str
    results: WallResults

    @property
    def wall_name(self) -> str:
        return self.results.wall.name

    @property
    def is_checked(self) -> bool:
        return is_checked(self.results.diary, self.name)


def against_models(results: WallResults) -> Iterator[Expectation]:
    wall, in_use = results.wall, {each.key for each in results.watches if each.in_use}
    states = {(each.readings, each.instrument): each for each in results.states}
    for (table, name), state in states.items():
        if (table, name) in in_use and table == INCLINOMETERS.table and wall.stages_done:
            if not state.at_rest and wall.next_stage:
                yield _forecast(_Read(name, results), state)
            yield _scale(_Read(name, results), state)
        elif (table, name) in in_use and table == WATER_LEVELS.table and wall.aquifer:
            yield _uplift(_Read(name, results), state)
    for support in wall.supports:
        if not support.gauges and any(
            each.support == support.name and each.stage == wall.names_ahead[0]
            for each in results.design_forces
        ):
            yield _Read(support.name, results).not_checked(
                Check.LOAD, Text("no instrument measures its force.")
            )
        for key in ((SUPPORT_LOADS.table, name) for name in support.gauges):
            is_next = wall.next_stage and support.name in wall.next_stage.install
            if key in states and wall.stages_done and (key in in_use or is_next):
                yield _load(_Read(key[1], results), states[key], support)
        if not (support.wall_capacity_kn_per_m or support.yield_kn_per_m):
            yield _Read(support.name, results).not_checked(Check.STRENGTH, Text("no capacity is given."))
    if not wall.moment_capacity_knm_per_m:
        yield _Read(wall.name, results).not_checked(Check.STRENGTH, Text("no capacity is given."))


def _stages_now(results: WallResults, state: State) -> list[str]:
    """The stage that has been reached, and the next one too if its excavation may have begun."""
    return results.wall.names_ahead[: 1 if state.at_rest else 2]


def _forecast(casing: _Read, state: State) -> Expectation:
    """While a stage is being excavated, the reading must stay within the forecast of its end."""
    forecast = casing.results.next_stage
    if not forecast or (top_mm := forecast.max_deflection_p95_mm) is None:
        return casing.not_checked(Check.FORECAST, Text("its stage has no forecast."))
    finding = Text(
        "it reads {mm:.1f} mm, where the 90% interval of the forecast for {stage} ends at {top:.1f} mm.",
        mm=state.level,
        stage=forecast.stage,
        top=top_mm,
    )
    if state.level > top_mm + MATERIAL_MM:
        return casing.unexpected(Check.FORECAST, Why.BEYOND_FORECAST, finding)
    return casing.as_expected(Check.FORECAST, finding)


def _scale(casing: _Read, state: State) -> Expectation:
    """An inclinometer is summed from its foot, and sees only the stages since it was first read."""
    results, wall = casing.results, casing.results.wall
    began = wall.baselines.get(casing.name, state.first_time.date())
    unseen = [stage.name for stage in wall.stages if stage.reached and stage.reached <= began][-1:]
    designed = [
        max(
            now - before
            for now, before in zip(profiles[wall.names_ahead[0]], profiles[unseen[0]], strict=True)
        )
        if unseen
        else max(profiles[wall.names_ahead[0]])
        for profiles in results.design_profiles
    ]
    if not designed or any(map(isnan, designed)):
        return casing.not_checked(Check.SCALE, Text("the design gives no value to compare it with."))
    finding = Text(
        "its greatest reading toward the pit is {mm:.1f} mm, where the design gives {design:.1f} mm.",
        mm=state.peak,
        design=min(designed),
    )
    if min(designed) > max(MATERIAL_MM, DEFLECTION_FACTOR * state.peak) and not casing.is_checked:
        return casing.unexpected(Check.SCALE, Why.IMPLAUSIBLE, finding)
    most_mm = max(
        max(profiles[stage]) for profiles in results.design_profiles for stage in _stages_now(results, state)
    )
    if state.peak > DEFLECTION_FACTOR * max(most_mm, MATERIAL_MM) and not casing.is_checked:
        return casing.unexpected(Check.SCALE, Why.BEYOND_FORECAST, finding)
    return casing.as_expected(Check.SCALE, finding)


def _load(gauge: _Read, state: State, support: Support) -> Expectation:
    """The greatest force so far tests the scale, since a model unloads upper supports more than is real."""
    results, now = gauge.results, _stages_now(gauge.results, state)
    done = [stage.name for stage in results.wall.stages[: results.wall.stages_done]]
    seen = [
        each.name
        for each in results.wall.stages
        if each.name in done and (each.left or state.last_time.date()) >= state.first_time.date()
    ]

    def forces(stages: list[str], name: str | None = None) -> list[float]:
        own = (
            each for each in results.design_forces if each.stage in stages and name in (None, each.support)
        )
        return [abs(each.force_kn_per_m) for each in own if not isnan(each.force_kn_per_m)]

    if not (support.carried_m and forces(now, support.name)):
        return gauge.not_checked(Check.LOAD, Text("the design gives no value to compare it with."))
    peak, present = state.peak / support.carried_m, state.level / support.carried_m
    least_peak = max(forces(seen, support.name), default=0.0)
    # A support that the stage under way installs may carry anything up to its force so far.
    least_now = min(forces(now, support.name)) if forces(now[:1], support.name) else 0.0
    most = max(
        *forces([*done, *now], support.name), max(forces([*done, *now])) / LOAD_FACTOR, MATERIAL_KN_PER_M
    )

    def finding(measured: float, designed: float) -> Text:
        return Text(
            "it shows {measured:,.0f} kN/m in support {support}, where the design asks {designed:,.0f} kN/m "
            "of it.",
            measured=measured,
            support=support.name,
            designed=designed,
        )

    for measured, designed in ((peak, least_peak), (present, least_now)) if not gauge.is_checked else ():
        if designed > max(MATERIAL_KN_PER_M, LOAD_FACTOR * measured):
            return gauge.unexpected(Check.LOAD, Why.IMPLAUSIBLE, finding(measured, designed))
    # Excavation unloads a support only as far as the design does. Jacking the next one may briefly do more.
    coming = results.wall.next_stage.install if results.wall.next_stage else []
    is_jacked = any(
        each.prestress_kn_per_m
        for each in results.wall.supports
        if each.name in coming and each is not support
    )
    kept = (
        peak * min(forces(now, support.name)) / max(*forces([*done, *now], support.name), MATERIAL_KN_PER_M)
    )
    if not (state.at_rest or is_jacked) and kept - present > max(MATERIAL_KN_PER_M, (1 - RECOVERED) * kept):
        fallen = Text(
            "its force has fallen from {peak:,.0f} to {now:,.0f} kN/m during excavation, where about "
            "{kept:,.0f} kN/m was expected to remain.",
            peak=peak,
            now=present,
            kept=kept,
        )
        return gauge.unexpected(Check.LOAD, Why.SHEDDING, fallen)
    if peak > LOAD_FACTOR * most and not gauge.is_checked:
        return gauge.unexpected(
            Check.LOAD, Why.OVERLOADED, finding(peak, max(forces([*done, *now], support.name)))
        )
    return gauge.as_expected(Check.LOAD, finding(present, forces(now, support.name)[0]))


def _uplift(piezometer: _Read, state: State) -> Expectation:
    """The factor of safety is inversely proportional to the head above the aquifer's top."""
    results, wall = piezometer.results, piezometer.results.wall
    stages = wall.names_ahead[: 2 if wall.stages_done and wall.stages[wall.stages_done - 1].left else 1]
    checks = [each for each in results.design_stability if each.event == "uplift" and each.stage in stages]
    shares = [each.factor / each.required_factor for each in checks if not isnan(each.factor)]
    if not (wall.aquifer and shares) or (depth_m := water_depth_m(state.level, state.datum, wall)) is None:
        return piezometer.not_checked(Check.UPLIFT, Text("the uplift check gives it no limit."))
    limit_m = wall.aquifer.top_m - min(shares) * (wall.aquifer.top_m - wall.aquifer.head_depth_m)
    finding = Text(
        "its head stands {depth:.1f} m below the ground, and the uplift check requires at least {limit:.1f} "
        "m.",
        depth=depth_m,
        limit=limit_m,
    )
    # A design that falls short at its own head is reported as such, and is not the piezometer's doing.
    if wall.stages_done and depth_m < min(limit_m, wall.aquifer.head_depth_m - wall.uncertainty.water_sd_m):
        return piezometer.unexpected(Check.UPLIFT, Why.UPLIFT, finding)
    return piezometer.as_expected(Check.UPLIFT, finding)
