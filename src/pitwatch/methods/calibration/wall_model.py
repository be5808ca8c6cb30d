"""What a wall model declares and does, so that no other code needs to know which model it has."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, Simulator, State
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text

Arrays = dict[str, Floats]
Memo = Callable[[str, dict[str, Any], Callable[[], Arrays], str], Arrays]
"""`memo(name, key, compute, progress)` returns what is stored under the key, or computes and stores it."""


def no_memo(name: str, key: dict[str, Any], compute: Callable[[], Arrays], progress: str) -> Arrays:
    """A memo that stores nothing, and so computes every time."""
    return compute()


class Advice(NamedTuple):
    """A reason why a model suits a wall poorly, with the key of the project file that would change it."""

    key: str
    message: Text
    is_serious: bool


class WallModel(Simulator):
    """A mechanical model of a wall. A subclass takes the wall as its first argument, and defines `run`."""

    name: ClassVar[str]
    """Its name in the project file and in tables."""
    title: ClassVar[Text]
    knows_time = False
    """It creeps, so its response depends on how long each stage lasts."""
    knows_ground = False
    """Its response includes the settlement behind the wall and the heave of the base."""
    knows_yield = False
    """Its soil can yield, so it can predict that the wall fails."""
    is_fast = False
    """It can be run many thousands of times, as scenarios and remedies require."""
    cannot_model: tuple[str, ...] = ()
    """The features of a wall that it must refuse, in the words of the project's `Wall.features`."""
    needs: tuple[str, ...] = ()
    """The keys that every soil must give, besides weight and strength, because it cannot estimate them."""
    fitted_by_least_squares: tuple[str, ...] = ()
    """The names of the parameters that `best_fit` changes."""
    tables: tuple[str, ...] = ()
    """The tables that only this model writes, from `own_results`."""

    def __init__(self, wall: Wall) -> None:
        self.wall = wall

    @classmethod
    def of(cls, wall: Wall, memo: Memo = no_memo, *, for_sampling: bool = False) -> Self:
        """The model of this wall. It may store its solves in `memo`, and use a coarser mesh for sampling."""
        return cls(wall)

    @classmethod
    def key_of(cls, wall: Wall) -> str:
        """The wall as the key of a stored result. Dates count only if the model knows time."""
        undated = tuple(replace(dig, days=0.0) for dig in wall.stages)
        return repr(wall if cls.knows_time else replace(wall, stages=undated))

    @classmethod
    def usable(cls, surveys: Sequence[Survey]) -> list[Survey]:
        """The surveys that this model can be fitted to.

        Without ground it cannot use settlements. Without time it takes only each instrument's last survey
        of each stage.
        """
        own = [each for each in surveys if cls.knows_ground or each.kind != "settlement"]
        if cls.knows_time:
            return own
        own.sort(key=lambda each: each.state)
        return list({(each.kind, each.instrument, each.state.stage): each for each in own}.values())

    def posterior(
        self, surveys: Sequence[Survey], later: Sequence[State], rng: np.random.Generator
    ) -> Posterior:
        """The Bayesian back-analysis of the surveys. Its samples can also be run at the `later` states."""
        return back_analyse(self, surveys, rng)

    def best_fit(self, surveys: Sequence[Survey]) -> Floats | None:
        """The parameter values that fit the surveys by least squares, or None if no fit is found."""
        return None

    def design_notes(self, response: Response, passive_share: Floats, is_levelled: bool) -> Iterable[Note]:
        """What the model assumed, and what cannot be trusted in its response at design values.

        `passive_share` is the share of the passive resistance that each stage mobilises. `is_levelled` says
        whether settlement is measured behind the wall.
        """
        return ()

    def forecast_notes(self, is_surveyed: bool) -> Iterable[Note]:
        """What puts this model's forces in question. No capacity is then declared safe on it alone."""
        return ()

    def own_results(self) -> Iterable[tuple[str, dict[str, Any]]]:
        """Results at design values that only this model has: a name from `tables`, and values by column."""
        return ()

    @classmethod
    def advice(cls, wall: Wall, is_only_model: bool) -> Advice | None:
        """Why this model, as it is set up, suits the wall poorly. It is asked before any analysis."""
        return None
