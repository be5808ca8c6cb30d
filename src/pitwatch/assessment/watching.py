"""Applies every rule to every instrument's readings, and says where the limits leave a gap."""

from collections.abc import Iterator, Sequence

from pitwatch.assessment.acceleration import judge_acceleration
from pitwatch.assessment.breaches import judge_limits
from pitwatch.assessment.instruments import Instrument, Instruments
from pitwatch.assessment.profiles import judge_profile
from pitwatch.assessment.supports import judge_support
from pitwatch.schemas.instruments.kinds import RULES, STALE
from pitwatch.schemas.project.alarms import Alarms, Trigger
from pitwatch.schemas.summary import Record
from pitwatch.schemas.watch import Sign, Watch
from pitwatch.wording.notes import Note, assumed, set_aside
from pitwatch.wording.text import Text


def judge_readings(instruments: Instruments) -> Iterator[Record]:
    """At least one of the instruments must have a reading."""
    newest = max(moment for each in instruments.values() for moment in each.whole.moments[-1:])
    for each in instruments.values():
        for record in (
            *judge_limits(each, newest),
            *judge_acceleration(each, instruments, newest),
            *judge_support(each, instruments, newest),
            *judge_profile(each),
        ):
            if not (each.retired and isinstance(record, Sign)):
                yield record


def notes_on_limits(alarms: Alarms, watches: Sequence[Watch]) -> Iterator[Note]:
    if defaults := [each for each in watches if each.source == "default" and each.definition.key]:
        yield assumed(
            "No limit is given for {names:listed}, so the class {safety_class} defaults ({values}) apply. A "
            "shallow pit needs a lower deflection limit; set it under `alarms`.",
            names=[each.instrument for each in defaults],
            safety_class=alarms.safety_class,
            values=", ".join(dict.fromkeys(f"{each.limit:g} {each.unit}" for each in defaults)),
        )
    if names := [each.instrument for each in watches if each.has_no_limit and each.last_time]:
        yield set_aside("No limit watches {names:listed}. Set one under `alarms`.", names=names)


def idle_limits(alarms: Alarms, instruments: Sequence[Instrument]) -> Iterator[tuple[str, Text]]:
    """Each key under `alarms` that no instrument takes, with the cause."""

    def takes(instrument: Instrument, trigger: Trigger) -> bool:
        stages = {stage.name for stage in instrument.wall.stages} if instrument.wall else set()
        is_due = not trigger.stages or not stages.isdisjoint(trigger.stages)
        return RULES[trigger.rule] in instrument.kind.rules and is_due

    idle = Text(
        "this watches nothing; check the kind of instrument, and that one with `stages` is on their wall"
    )
    misspelt = Text("no instrument has this name, so these limits watch nothing; check its spelling")
    for name in sorted(alarms.instruments.keys() - {each.name for each in instruments}):
        yield f"instruments.{name}", misspelt
    for index, trigger in enumerate(alarms.triggers):
        meant = [each for each in instruments if RULES[trigger.rule] in each.kind.rules]
        if meant and not any(takes(each, trigger) for each in meant):
            yield f"triggers[{index}]", idle
    for name, own in alarms.instruments.items():
        if meant := [each for each in instruments if each.name == name]:
            usable = [STALE, *(rule for each in meant for rule in each.kind.rules)]
            for key in sorted(rule.key for rule in RULES.values() if rule.key and rule not in usable):
                if getattr(own, key) is not None:
                    yield f"instruments.{name}.{key}", idle
            for index, trigger in enumerate(own.triggers):
                if not any(takes(each, trigger) for each in meant):
                    yield f"instruments.{name}.triggers[{index}]", idle
