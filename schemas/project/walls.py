"""A retaining wall and its dig."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pitwatch.schemas.project.alarms import Trigger, trigger_for
from pitwatch.schemas.project.base import Depth, Name, Positive, Settings, repeated
from pitwatch.schemas.project.supports import Support

Event = Literal["overall", "kick_out", "heave", "uplift", "seepage"]

# GB 50497 by safety class, at the lower end of each range.
DEFLECTION_LIMIT_MM = {1: 30.0, 2: 40.0, 3: 50.0}
DEFLECTION_LIMIT_SHARE_OF_DIG = {1: 0.003, 2: 0.004, 3: 0.006}
RATE_LIMIT_MM_DAY = {1: 2.0, 2: 3.0, 3: 4.0}
SUPPORT_LIMIT_SHARE = {1: 0.6, 2: 0.7, 3: 0.7}


class Layer(Settings):
    """One stratum, from the bottom of the one above."""

    soil: Name
    """A name under `soils`, or a soil with lab results."""
    bottom_m: Positive
    """Depth of its bottom."""


class Diaphragm(Settings):
    """A continuous concrete wall."""

    thickness_m: float = Field(gt=0, le=5)
    """Thickness."""
    e_mpa: Positive = 30000.0
    """Young's modulus."""


class Piles(Settings):
    """A row of round piles."""

    diameter_m: float = Field(gt=0, le=5)
    """Diameter."""
    spacing_m: float = Field(gt=0, le=10)
    """Distance between centres."""
    e_mpa: Positive = 30000.0
    """Young's modulus."""


class Aquifer(Settings):
    """A confined aquifer below the pit."""

    top_m: Positive
    """Depth of its top."""
    head_depth_m: float
    """Depth to which its water would rise; negative above the ground."""


class Uncertainty(Settings):
    """What failure probabilities count besides the soil's scatter. Set one to 0 to leave it out."""

    water_sd_m: float = Field(0.5, ge=0, le=10)
    """Standard deviation of the water level behind the wall, and of an aquifer's head."""
    surcharge_cov: float = Field(0.25, ge=0, le=2)
    """That of the surcharge, as a share of it."""
    over_dig_sd_m: float = Field(0.25, ge=0, le=3)
    """That of the dig level."""
    method_cov: dict[Event, Annotated[float, Field(ge=0, le=1)]] = Field({})
    """That of each check's own error, as a share of the resistance. Default: 0.15 for heave and seepage,
    0.05 for uplift, else 0.1."""


class DigStage(Settings):
    """One step of the dig. `install` and `remove` happen before `dig_to_m`."""

    name: Name
    """Its name in tables and the report."""
    dig_to_m: Positive
    """Depth of the pit at its end."""
    install: list[Name] = Field([])
    """Supports put in."""
    remove: list[Name] = Field([])
    """Supports taken out."""
    pit_water_depth_m: Depth | None = None
    """Water level inside the pit. Default: the deeper of the outside level and the dig level."""
    reached: date | None = None
    """The day on which the level was reached. Without it the stage is still to come."""
    left: date | None = None
    """The last day at this level."""


class Wall(Settings):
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
    ei_knm2_per_m: float | None = Field(None, ge=100, le=1e10)
    """Bending stiffness, in place of `diaphragm` or `piles`."""
    diaphragm: Diaphragm | None = None
    """The section, if it is a diaphragm wall."""
    piles: Piles | None = None
    """The section, if it is a row of piles."""
    surcharge_kpa: float = Field(0.0, ge=0, le=2000)
    """Uniform load on the ground behind."""
    water_depth_m: Depth | None = None
    """Water level behind the wall. Without it the ground is dry."""
    aquifer: Aquifer | None = None
    """A confined aquifer, for the uplift check."""
    pit_width_m: Positive | None = None
    """Distance to the opposite wall."""
    soil_reaction: Literal["capped", "linear"] = "capped"
    """Whether each spring is limited to the passive pressure."""
    active_pressure: Literal["rankine", "constant_below_dig"] = "rankine"
    """Whether the vertical stress behind the wall keeps growing below the dig level."""
    models: list[Literal["springs", "continuum"]] = Field(["springs"], min_length=1)
    """The mechanical models to run."""
    supports: list[Support] = Field([])
    """Every support level."""
    stages: list[DigStage] = Field(min_length=1)
    """The dig, in order."""
    inclinometers: list[Name] = Field([])
    """Tubes in or just behind this wall."""
    baselines: dict[Name, date] = Field({})
    """The day on which a tube read zero. Default: before the dig, unless its first survey is all zeros."""
    settlement_points: dict[Name, Positive] = Field({})
    """Instruments in `monitoring/settlements`, each with its distance behind the wall in m."""
    moment_gauges: list[Name] = Field([])
    """Instruments in `monitoring/moments`."""
    deflection_limit_mm: Positive | None = None
    """Default by class: the smaller of 30 / 40 / 50 mm and 0.3 / 0.4 / 0.6% of the final depth."""
    rate_limit_mm_day: Positive | None = None
    """Default by class: 2 / 3 / 4."""
    support_limit_share: float | None = Field(None, gt=0, le=1)
    """Share of a support's capacity that raises an alarm. Default by class: 0.6 / 0.7 / 0.7."""
    moment_limit_knm_per_m: Positive | None = None
    """The bending moment that the wall can bear. Forecasts and measured moments are judged against it."""
    required_factors: dict[Event, Positive] = Field({})
    """Required factors of safety, where they differ from the class's."""
    target_beta: float | None = Field(None, gt=0, le=8)
    """The reliability index that the wall's length is designed for. Default by class. If it is given, a check
    that misses it makes the wall amber."""
    uncertainty: Uncertainty = Uncertainty()
    """The doubt in the water, the loads, the dig and the checks."""
    tension_crack: Literal["none", "dry", "water"] = "none"
    """A crack where the active pressure would pull. It enters Bishop's method, and full of water kick-out."""
    toe_limit_mm: Positive = 10.0
    """Movement of the toe that calls for a review; half of it, if a tube leans back with no digging."""
    triggers: list[Trigger] = Field([])
    """Amber and red levels for this wall's instruments."""

    @property
    def instruments(self) -> dict[str, list[str]]:
        """By the table that holds their readings."""
        return {
            "inclinometers": self.inclinometers,
            "support_loads": [gauge for support in self.supports for gauge in support.gauges],
            "settlements": list(self.settlement_points),
            "moments": self.moment_gauges,
        }

    @property
    def current_stage(self) -> int | None:
        """Index of the last stage that has been reached."""
        return max((index for index, stage in enumerate(self.stages) if stage.reached), default=None)

    @property
    def next_stage(self) -> DigStage | None:
        return next((stage for stage in self.stages[self.current_stage or 0 :] if not stage.reached), None)

    @property
    def allowed_deflection_mm(self) -> float:
        final_depth_mm = 1000 * max(stage.dig_to_m for stage in self.stages)
        by_depth_mm = DEFLECTION_LIMIT_SHARE_OF_DIG[self.safety_class] * final_depth_mm
        return self.deflection_limit_mm or min(DEFLECTION_LIMIT_MM[self.safety_class], round(by_depth_mm, 6))

    def deflection_limit_at(self, stage: str) -> float:
        return trigger_for(self.triggers, "deflection", stage, "red") or self.allowed_deflection_mm

    def moment_limit_at(self, stage: str) -> float | None:
        return self.moment_limit_knm_per_m or trigger_for(self.triggers, "moment", stage, "red")

    @property
    def allowed_rate_mm_day(self) -> float:
        return self.rate_limit_mm_day or RATE_LIMIT_MM_DAY[self.safety_class]

    @property
    def allowed_support_share(self) -> float:
        return self.support_limit_share or SUPPORT_LIMIT_SHARE[self.safety_class]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = [*self._section_problems(), *self._sequence_problems(), *self._date_problems()]
        if problems:
            raise ValueError("\n".join(problems))
        return self

    def _section_problems(self) -> Iterator[str]:
        if bool(self.layers) == bool(self.borehole):
            yield "give either layers or borehole"
        if sum(form is not None for form in (self.ei_knm2_per_m, self.diaphragm, self.piles)) != 1:
            yield "give exactly one of ei_knm2_per_m, diaphragm and piles"
        bottoms_m = [layer.bottom_m for layer in self.layers]
        if bottoms_m != sorted(set(bottoms_m)):
            yield "each layer's bottom_m must be deeper than the one before; list them from the top down"
        if bottoms_m and max(bottoms_m) < self.length_m:
            yield f"the layers end at {max(bottoms_m):g} m, above the toe; extend them to {self.length_m:g} m"
        for kind, names in (
            ("support", [support.name for support in self.supports]),
            ("stage", [stage.name for stage in self.stages]),
            ("model", self.models),
            ("inclinometer", self.inclinometers),
        ):
            for name in repeated(names):
                yield f"the {kind} '{name}' is listed twice; each needs its own name"
        for tube in sorted(self.baselines.keys() - set(self.inclinometers)):
            yield f"baselines names '{tube}'; add it to inclinometers"
        for trigger in self.triggers:
            if trigger.rule.startswith("water"):
                yield f"a wall has no wells; put the trigger for {trigger.rule} under alarms"
            for name in sorted(set(trigger.stages) - {stage.name for stage in self.stages}):
                yield f"a trigger names the stage '{name}', which this wall does not have; check its spelling"

    def _sequence_problems(self) -> Iterator[str]:
        depths_m = {support.name: support.depth_m for support in self.supports}
        standing: set[str] = set()
        used: set[str] = set()
        dug_m = 0.0
        for stage in self.stages:
            where = f"stage '{stage.name}'"
            for name in stage.remove:
                if name not in standing:
                    yield f"{where} removes '{name}', which is not in place; install it in an earlier stage"
                standing.discard(name)
            for name in stage.install:
                if name not in depths_m:
                    yield f"{where} installs '{name}', which is unknown; add it to supports"
                elif name in used:
                    yield f"{where} installs '{name}' a second time; give the new support its own name"
                elif depths_m[name] > dug_m:
                    yield (
                        f"{where} installs '{name}' at {depths_m[name]:g} m, below the dig level "
                        f"({dug_m:g} m); supports go in before the stage is dug, so install it later"
                    )
                standing.add(name)
                used.add(name)
            if stage.dig_to_m < dug_m:
                yield f"{where} digs to {stage.dig_to_m:g} m, above the stage before; list stages in order"
            if stage.dig_to_m >= self.length_m:
                yield f"{where} digs to {stage.dig_to_m:g} m, at or below the toe; check length_m"
            if stage.pit_water_depth_m is not None and stage.pit_water_depth_m < stage.dig_to_m:
                yield f"{where} has water above its floor; a flooded pit is not modelled"
            dug_m = max(dug_m, stage.dig_to_m)

    def _date_problems(self) -> Iterator[str]:
        latest = None
        for stage in self.stages:
            if stage.left and not stage.reached:
                yield f"stage '{stage.name}' has left but no reached; add reached"
            for day in filter(None, (stage.reached, stage.left)):
                if latest and day < latest:
                    yield f"stage '{stage.name}' has {day}, before {latest}; dates must run forward"
                latest = day

    def as_of(self, day: date) -> Self:
        """This wall as it was known on that day."""
        stages = [
            stage.model_copy(
                update={key: None for key in ("reached", "left") if (getattr(stage, key) or date.min) > day}
            )
            for stage in self.stages
        ]
        return self.model_copy(update={"stages": stages})
