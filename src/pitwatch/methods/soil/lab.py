"""Which of a soil's lab results count: those of one type of test, screened for outliers."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.soil.evidence import SPREADS
from pitwatch.methods.soil.screening import outliers
from pitwatch.wording.notes import Note, assumed, set_aside

STRENGTH = ("c_kpa", "phi_deg")


@dataclass(frozen=True)
class Lab:
    """One soil's lab tests. Each sequence has an entry for every test, and NaN means not measured."""

    types: Sequence[str]
    depths_m: Floats
    values: Mapping[str, Floats]
    """By parameter."""

    @property
    def strength_types(self) -> dict[str, int]:
        """The number of results of c or phi for each type of test, alphabetically and ignoring case."""
        sheared = np.isfinite(self.values["c_kpa"]) | np.isfinite(self.values["phi_deg"])
        names = [name for name, is_sheared in zip(self.types, sheared, strict=True) if is_sheared]
        spelling = {name.casefold(): name for name in reversed(names)}
        return {spelling[kind]: count for kind, count in sorted(Counter(map(str.casefold, names)).items())}

    @property
    def listed_types(self) -> str:
        """Those types and counts for a message, such as "CU (8), UU (3)"."""
        return ", ".join(f"{name} ({count})" for name, count in self.strength_types.items())

    def of_types(self, names: Sequence[str]) -> Bools:
        """Marks the tests that are of any of these types."""
        wanted = {name.casefold() for name in names}
        return np.array([name.casefold() in wanted for name in self.types], bool)


def counted_tests(lab: Lab, chosen: Sequence[str] | None) -> tuple[Bools, list[Note]]:
    """Marks the tests whose c and phi count.

    They are of the chosen types, or else of the type with the most results. In a tie the lower phi wins.
    """
    counts = lab.strength_types
    if chosen or len(counts) < 2:
        return lab.of_types(chosen or lab.types), []

    def mean_phi(name: str) -> float:
        phi = lab.values["phi_deg"][lab.of_types([name])]
        return float(np.nanmean(phi)) if np.isfinite(phi).any() else math.inf

    name = min(counts, key=lambda name: (-counts[name], mean_phi(name)))
    note = assumed(
        "The strength tests are of several types: {listed}. Only the most numerous, {name}, counts; choose "
        "with this soil's `tests`.",
        listed=lab.listed_types,
        name=name,
    )
    return lab.of_types([name]), [note]


@dataclass(frozen=True)
class Screened:
    """One parameter's value in each test, with marks for the outliers and for the values that are used."""

    key: str
    values: Floats
    outlier: Bools
    used: Bools

    def notes(self) -> Iterator[Note]:
        """Lists the first five results that were left out as outliers."""
        if left_out := [f"{value:g}" for value in self.values[self.outlier & ~self.used]]:
            yield set_aside(
                "Outlying results of {parameter} were left out: {values}.",
                parameter=self.key,
                values=", ".join(left_out[:5] + ["…"] * (len(left_out) > 5)),
            )


def screened(
    key: str, values: Floats, policy: str, counted: Bools | bool = True, trend: Floats | float = 0.0
) -> Screened:
    """Finds the outliers among the counted values less their trend, and leaves out those that `policy` names.

    The policy is `set_aside` for every outlier, `set_aside_gross` for the gross ones, or `keep` for none.
    """
    counted = np.isfinite(values) & counted
    outlier, used = np.zeros(len(values), bool), counted.copy()
    if counted.any():
        found = outliers((values - trend)[counted], SPREADS[key])
        outlier[counted] = found.flagged
        used[counted] = ~(found.flagged if policy == "set_aside" else found.gross & (policy != "keep"))
    return Screened(key, values, outlier, used)
