"""Applies every rule to every instrument's readings, and says where the limits leave a gap."""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime

from pitwatch.assessment.agreement import judge_agreement
from pitwatch.assessment.alarms import unwatched
from pitwatch.assessment.breaches import judge_limits
from pitwatch.assessment.instruments import Instrument, Instruments
from pitwatch.assessment.movements import judge_acceleration, judge_slowing
from pitwatch.assessment.profiles import judge_profile
from pitwatch.assessment.structures import structures_of
from pitwatch.assessment.supports import judge_support
from pitwatch.schemas.expectations import Check, Expectation
from pitwatch.schemas.instruments.kinds import RULES, STALE
from pitwatch.schemas.project.alarms import Trigger
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.reasons import FAILED, Why
from pitwatch.schemas.summary import Record
from pitwatch.schemas.watch import Sign, Watch
from pitwatch.wording.notes import Note, assumed, set_aside
from pitwatch.wording.text import Text


def judge_readings(instruments: Instruments) -> Iterator[Record]:
    """At least one of the instruments must have a reading."""
    newest = max(moment for each in instruments.values() for moment in each.whole.moments[-1:])
    for each in instruments.values():
        yield from judge_limits(each, newest)
        try:
            records = list(_behaviour(each, instruments, newest)) if len(each.daily) else []
        except (ArithmeticError, LookupError, ValueError):
            # One series that defeats the model must not take every other instrument's alarms with it.
            logging.getLogger("pitwatch").debug("%s could not be modelled", each.name, exc_info=True)
            records = [each.unexpected(Check.ACCELERATION, Why.FAILED, FAILED)]
        # An alarm stands in the record, but nothing more is asked of an instrument that is out of use.
        idle = (Sign,) * bool(each.retired) + (Expectation,) * (not each.is_in_use)
        yield from (record for record in records if not isinstance(record, idle))
    first = next(iter(instruments.values()))
    for each in structures_of(first.project, instruments, first.day):
        yield from judge_limits(each, newest)


def _behaviour(instrument: Instrument, others: Instruments, newest: datetime) -> Iterator[Record]:
    yield instrument.state
    if instrument.kind.is_movement:
        yield from judge_acceleration(instrument, newest)
        yield from judge_slowing(instrument)
    yield from judge_support(instrument, others, newest)
    yield from judge_profile(instrument)
    yield from judge_agreement(instrument, others)


def notes_on_limits(project: Project, watches: Sequence[Watch]) -> Iterator[Note]:
    if defaults := [each for each in watches if each.source == "default" and each.definition.key]:
        yield assumed(
            "No limit is given for {names:listed}, so the class {safety_class} defaults ({values}) apply. A "
            "shallow pit needs a lower deflection limit; set it under `alarms`.",
            names=[each.instrument for each in defaults],
            safety_class=project.alarms.safety_class,
            values=", ".join(dict.fromkeys(f"{each.limit:g} {each.unit}" for each in defaults)),
        )
    if names := unwatched([each for each in watches if each.last_time], project.walls):
        yield set_aside("No limit watches {names:listed}. Set one under `alarms`.", names=names)


def idle_limits(project: Project, instruments: Sequence[Instrument]) -> Iterator[tuple[str, Text]]:
    """Each key under `alarms` that no instrument takes, with the cause."""

    def takes(instrument: Instrument, trigger: Trigger) -> bool:
        stages = {stage.name for stage in instrument.wall.stages} if instrument.wall else set()
        is_due = not trigger.stages or not stages.isdisjoint(trigger.stages)
        return RULES[trigger.rule] in instrument.kind.rules and is_due

    alarms = project.alarms
    others = project.structure_names | set(filter(alarms.is_replaced, alarms.instruments))
    idle = Text(
        "this watches nothing; check the kind of instrument, and that one with `stages` is on their wall"
    )
    misspelt = Text("no instrument has this name, so these limits watch nothing; check its spelling")
    for name in sorted(alarms.instruments.keys() - {each.name for each in instruments} - others):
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
