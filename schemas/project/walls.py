"""A retaining wall and its excavation."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.alarms import Trigger
from pitwatch.schemas.project.base import Depth, Name, Positive, Settings, repeated
from pitwatch.schemas.project.buildings import Building
from pitwatch.schemas.project.levels import Levelled, as_depths
from pitwatch.schemas.project.sections import Build, Section
from pitwatch.schemas.project.stages import DigStage, Scenario, StripLoad, date_problems, sequence_problems
from pitwatch.schemas.project.supports import Support

Event = Literal["overall", "kick_out", "heave", "uplift", "seepage"]
AnchorEvent = Literal["pull_out", "anchor_block"]
# The names that a project may use, and that tables have columns for. A test holds them to the registry.
ModelName = Literal["springs", "continuum", "hardening"]


class Layer(Levelled):
    """One stratum, from the bottom of the one above."""

    soil: Name
    """A name under `soils`, or a soil with lab results."""
    bottom_m: Positive
    """Depth of its bottom."""


class Aquifer(Levelled):
    """A confined aquifer below the pit."""

    top_m: Positive
    """Depth of its top."""
    head_depth_m: float
    """Depth to which its water would rise; negative above the ground."""
    piezometers: list[Name] = Field([])
    """Piezometers or wells in it. The uplift check takes the highest of their latest levels, if that is
    higher."""


class Uncertainty(Settings):
    """What failure probabilities count besides the soil's scatter. Set one to 0 to leave it out."""

    water_sd_m: float = Field(0.5, ge=0, le=10)
    """Standard deviation of the water level behind the wall, and of an aquifer's head."""
    surcharge_cov: float = Field(0.25, ge=0, le=2)
    """Coefficient of variation of the surcharge."""
    over_dig_sd_m: float = Field(0.25, ge=0, le=3)
    """Standard deviation of the excavation level."""
    method_cov: dict[Event, Annotated[float, Field(ge=0, le=1)]] = Field({})
    """Coefficient of variation of each check's own error in the resistance. Default: 0.15 for heave and
    seepage, 0.05 for uplift, else 0.1."""


class SpringCurve(Settings):
    """Springs that soften on the way to the passive pressure, for `two_sided`."""

    ends: list[Annotated[float, Field(gt=0, lt=1)]] = Field([], max_length=7)
    """Where each branch but the last ends, as a share of the way from the active pressure to the passive."""
    stiffness: list[Annotated[float, Field(ge=0.001, le=1000)]] = Field([1.0])
    """The tangent modulus of each branch, as a multiple of the soil's."""
    unloading: float = Field(1.0, ge=0.001, le=1000)
    """The same multiple for unloading and reloading, below the greatest pressure that the spring has had."""

    @model_validator(mode="after")
    def _matched(self) -> Self:
        if self.ends != sorted(set(self.ends)) or len(self.stiffness) != len(self.ends) + 1:
            raise ValueError("give ends in rising order, and one stiffness more than there are ends")
        return self


def _given(block: Settings, *keys: str) -> set[str]:
    return {key for key in keys if getattr(block, key)}


class Wall(Build):
    """One section of retaining wall, analysed per metre run."""

    name: Name
    """Its name in tables and the report."""
    safety_class: Literal[1, 2, 3] = 1
    """Sets the default limits, required factors and target beta; 1 is the strictest."""
    layers: list[Layer] = Field([])
    """The strata from the top down."""
    borehole: Name | None = None
    """The boring log that gives the strata, in place of `layers`."""
    length_m: float = Field(gt=0, le=200)
    """Depth of the toe."""
    ground_level_m: float | None = Field(None, ge=-1000, le=9000)
    """Elevation of the ground behind the wall, from which depths run. Default: the project's."""
    borehole_level_m: float | None = Field(None, ge=-1000, le=9000)
    """Elevation of the borehole's top, if it is not that."""
    sections: list[Section] = Field([])
    """Where the wall changes with depth, from the top down. The wall's own section holds above the first."""
    surcharge_kpa: float = Field(0.0, ge=0, le=2000)
    """Uniform load on the ground behind."""
    strip_loads: list[StripLoad] = Field([])
    """Strip loads that are there throughout."""
    water_depth_m: Depth | None = None
    """Water level behind the wall. Without it the ground is dry."""
    aquifer: Aquifer | None = None
    """A confined aquifer, for the uplift check."""
    pit_width_m: Positive | None = None
    """Distance to the opposite wall."""
    soil_reaction: Literal["capped", "linear", "two_sided"] = "capped"
    """`two_sided`: springs on both faces that start at rest, yield and remember. The others are JGJ 120's,
    in front alone, with and without the limit of the passive pressure."""
    spring_curve: SpringCurve | None = None
    """The springs' branches. Default: one."""
    least_pressure_kn_m3: float | None = Field(None, ge=0, le=20)
    """The pressure behind the wall is at least that of a fluid of this weight. Default: 5 in undrained soils,
    and under `two_sided` in `combined` ones; else 0."""
    active_pressure: Literal["rankine", "constant_below_dig"] = "rankine"
    """Whether the vertical stress behind the wall keeps growing below the excavation level."""
    models: list[ModelName] = Field(["springs"], min_length=1)
    """The mechanical models to run. `continuum` is linear and creeps; `hardening` is elasto-plastic."""
    supports: list[Support] = Field([])
    """Every support level."""
    stages: list[DigStage] = Field(min_length=1)
    """The excavation stages, in order."""
    scenarios: list[Scenario] = Field([])
    """Other ways to go on."""
    buildings: list[Building] = Field([])
    """Buildings behind it, whose damage is forecast."""
    inclinometers: list[Name] = Field([])
    """Inclinometers in or just behind this wall."""
    baselines: dict[Name, date] = Field({})
    """The day on which an inclinometer read zero. Default: before excavation, unless its first survey is
    all zeros."""
    settlement_points: dict[Name, Positive] = Field({})
    """Instruments in `monitoring/settlements`, each with its distance behind the wall in m."""
    top_points: list[Name] = Field([])
    """Instruments in `monitoring/wall_tops`."""
    king_posts: list[Name] = Field([])
    """Instruments in `monitoring/column_heaves`, on the columns that carry this wall's struts."""
    moment_gauges: list[Name] = Field([])
    """Instruments in `monitoring/moments`."""
    deflection_limit_mm: Positive | None = None
    """Default by class: the smaller of 30 / 40 / 50 mm and 0.3 / 0.4 / 0.6% of the final depth."""
    rate_limit_mm_day: Positive | None = None
    """Default by class: 2 / 3 / 4."""
    support_limit_share: float | None = Field(None, gt=0, le=1)
    """Share of a support's capacity that raises an alarm. Default by class: 0.6 / 0.7 / 0.7."""
    required_factors: dict[Event | AnchorEvent, Positive] = Field({})
    """Required factors of safety, where they differ from the class's."""
    target_beta: float | None = Field(None, gt=0, le=8)
    """The reliability index that the wall's length is designed for. Default by class. If it is given, a check
    that misses it makes the wall amber."""
    uncertainty: Uncertainty = Uncertainty()
    """The uncertainty in the water, the loads, the excavation level and the checks."""
    tension_crack: Literal["none", "dry", "water"] = "none"
    """A crack where the active pressure would pull. It enters Bishop's method, and full of water kick-out."""
    toe_limit_mm: Positive = 10.0
    """Movement of the toe that calls for a review; half of it, if an inclinometer leans back while
    nothing is excavated."""
    triggers: list[Trigger] = Field([])
    """Amber and red levels for this wall's instruments."""

    @property
    def gauges(self) -> list[str]:
        return [gauge for support in self.supports for gauge in support.gauges]

    @property
    def instruments(self) -> dict[str, list[str]]:
        """The names of its instruments, by the table that holds their readings."""
        return {table: list(getattr(self, kind.wall_key)) for table, kind in KINDS.items() if kind.wall_key}

    @property
    def instrument_names(self) -> set[str]:
        """With its aquifer's piezometers, which keep the site's limits and not the wall's."""
        piezometers = self.aquifer.piezometers if self.aquifer else []
        buildings = [each.name for each in self.buildings]
        return {name for names in (*self.instruments.values(), piezometers, buildings) for name in names}

    @property
    def design_water_depth_m(self) -> float:
        """The water level behind the wall at the current stage. In ground taken as dry, the pit's floor."""
        stages = self.stages[: self.stages_done or 1]
        given = [stages[-1].dig_to_m, self.water_depth_m, *(each.water_depth_m for each in stages)]
        return [depth_m for depth_m in given if depth_m is not None][-1]

    @property
    def placed_soils(self) -> dict[str, float]:
        """Treated ground and backfill, each with its greatest thickness."""
        zones = [(zone.soil, zone.bottom_m - zone.top_m) for stage in self.stages for zone in stage.treated]
        zones += [(s.backfill.soil, s.dig_to_m - s.backfill.top_m) for s in self.stages if s.backfill]
        return dict(sorted(zones))

    @property
    def log_offset_m(self) -> float:
        """What a depth in its borehole exceeds the same depth at the wall by."""
        if self.borehole_level_m is None or self.ground_level_m is None:
            return 0.0
        return self.borehole_level_m - self.ground_level_m

    @property
    def current_stage(self) -> int | None:
        """Index of the last stage that has been reached."""
        return max((index for index, stage in enumerate(self.stages) if stage.reached), default=None)

    @property
    def stages_done(self) -> int:
        """The number of stages up to and including the current one, whether they are dated or not."""
        return 0 if self.current_stage is None else self.current_stage + 1

    @property
    def names_ahead(self) -> list[str]:
        """The names of the current stage and those to come."""
        return [stage.name for stage in self.stages[self.current_stage or 0 :]]

    def is_finished(self, stage: int) -> bool:
        return self.current_stage is not None and (
            stage < self.current_stage or bool(self.stages[stage].left)
        )

    @property
    def next_stage(self) -> DigStage | None:
        return next(iter(self.stages[self.stages_done :]), None)

    @model_validator(mode="before")
    @classmethod
    def _in_depths(cls, keys: Any) -> Any:
        return as_depths(keys)

    def _problems(self) -> Iterator[str]:
        yield from super()._problems()
        yield from self._section_problems()
        yield from sequence_problems(self.stages, self.supports, self.length_m)
        yield from date_problems(self.stages)
        yield from self._model_problems()

    def _section_problems(self) -> Iterator[str]:
        if bool(self.layers) == bool(self.borehole):
            yield "give either layers or borehole"
        if self.borehole_level_m is not None and not (self.borehole and self.ground_level_m is not None):
            yield "borehole_level_m needs borehole and ground_level_m; give them, or remove it"
        tops_m = [*(section.top_m for section in self.sections), self.length_m]
        if tops_m != sorted(set(tops_m)):
            yield "each section must start below the one before, and above the toe; check their top_m"
        bottoms_m = [layer.bottom_m for layer in self.layers]
        if bottoms_m != sorted(set(bottoms_m)):
            yield "each layer's bottom_m must be deeper than the one before; list them from the top down"
        if bottoms_m and max(bottoms_m) < self.length_m:
            yield f"the layers end at {max(bottoms_m):g} m, above the toe; extend them to {self.length_m:g} m"
        for kind, names in (
            ("support", [support.name for support in self.supports]),
            ("stage", [stage.name for stage in self.stages]),
            ("building", [building.name for building in self.buildings]),
            ("scenario", [scenario.name for scenario in self.scenarios]),
            ("model", self.models),
            ("inclinometer", self.inclinometers),
        ):
            for name in repeated(names):
                yield f"the {kind} '{name}' is listed twice; each needs its own name"
        for name in sorted(self.baselines.keys() - set(self.inclinometers)):
            yield f"baselines names '{name}'; add it to inclinometers"
        for trigger in self.triggers:
            if trigger.rule.startswith("water"):
                yield f"a wall has no wells; put the trigger for {trigger.rule} under alarms"
            for name in sorted(set(trigger.stages) - {stage.name for stage in self.stages}):
                yield f"a trigger names the stage '{name}', which this wall does not have; check its spelling"

    def _model_problems(self) -> Iterator[str]:
        if self.soil_reaction == "two_sided" and self.active_pressure != "rankine":
            yield "two_sided springs start at rest, so active_pressure does not apply; remove it"
        if self.spring_curve and self.soil_reaction != "two_sided":
            yield "spring_curve needs `soil_reaction: two_sided`; set that, or remove it"

    @property
    def features(self) -> set[str]:
        """The optional features that it uses, any of which a wall model may be unable to represent."""
        used = _given(self, "strip_loads")
        for support in self.supports:
            used |= _given(support, "angle_deg", "lock_off_kn_per_m", "yield_kn_per_m")
            used |= {"a slab"} if support.kind == "slab" else set()
        for stage in self.stages:
            used |= _given(stage, "berm", "backfill", "strip_loads", "treated", "drained")
            for key in ("water_depth_m", "surcharge_kpa"):
                if getattr(stage, key) not in (None, getattr(self, key)):
                    used.add(f"a stage's {key}")
            if stage.pit_water_depth_m is not None and stage.pit_water_depth_m < stage.dig_to_m:
                used.add("excavation under water")
        return used

    def under(self, scenario: Scenario) -> tuple[Self, list[str]]:
        """The wall as that scenario has it, and why it cannot be so. The works may have overtaken it."""
        done = self.stages[: self.stages_done]
        coming = [
            stage.model_copy(update={"reached": None, "left": None})
            for stage in (self.stages if scenario.stages is None else scenario.stages)
            if all(stage.name != each.name for each in done)
        ]
        planned = {each.name: each for each in self.supports}
        placed = {name for stage in (*done, *coming) for name in stage.install}
        problems = [] if coming else ["it has no stage still to come"]
        for support in scenario.supports:
            depths_m = [done[-1].dig_to_m if done else 0.0, *(stage.dig_to_m for stage in coming)][:-1]
            first = next((index for index, dug_m in enumerate(depths_m) if dug_m >= support.depth_m), None)
            if any(support.name in stage.install for stage in done):
                if support != planned[support.name]:
                    problems.append(f"'{support.name}' is already in place; add a support of another name")
            elif support.name not in placed and first is None:
                problems.append(f"no stage can install '{support.name}'; give the scenario its own stages")
            elif support.name not in placed and first is not None:
                install = [*coming[first].install, support.name]
                coming[first] = coming[first].model_copy(update={"install": install})
        supports = list((planned | {each.name: each for each in scenario.supports}).values())
        changed = self.model_copy(update={"stages": [*done, *coming], "supports": supports, "scenarios": []})
        problems += sequence_problems(changed.stages, supports, self.length_m)
        problems += (f"the stage '{name}' is listed twice" for name in repeated(each.name for each in coming))
        return changed, problems

    def as_of(self, day: date) -> Self:
        """This wall as it was known on that day."""
        stages = [
            stage.model_copy(
                update={key: None for key in ("reached", "left") if (getattr(stage, key) or date.min) > day}
            )
            for stage in self.stages
        ]
        return self.model_copy(update={"stages": stages})
