"""Which test each pair of c and phi columns belongs to. Total and effective strengths never share a name."""

import re
from dataclasses import astuple, dataclass, field, replace

from pitwatch.intake.sheets.body import only_one
from pitwatch.intake.sheets.headings import MAPPED, Header, Heading
from pitwatch.intake.sheets.vocabulary import LOOKALIKES, squeezed
from pitwatch.intake.values.numbers import plain_text

_ALONE = r"(?<![a-z])(?:c|φ|phi)?'?_?(?:{})(?![a-z])"
TESTS = {
    "UU": _ALONE.format("uu") + "|unconsolidated|不固结不排水",
    "CU": _ALONE.format("cu") + "|consolidated.undrained|固结不排水",
    "CD": _ALONE.format("cd") + "|consolidated.drained|固结排水",
    "consolidated quick shear": (
        r"(?<![a-z])(?:c|φ|phi) ?_?cq(?![a-z])|\(cq\)|consolidated.quick|固结快剪|固快"
    ),
    "quick shear": _ALONE.format("q") + "|quick|快剪",
    "slow shear": "slow|慢剪",
}
APPARATUS = {"shear box": "shear.?box|direct.shear|直剪|直接剪切", "triaxial": "triax|三轴"}
DRAINED = re.compile(r"(?i)effective|有效|^cd|(?<!un)drained|slow|慢剪|^s$")
UNDRAINED = re.compile(r"(?i)^(uu|cu|c?q)\b|undrained|quick|total|快|不排水")


@dataclass(frozen=True)
class Kind:
    test: str | None = None
    apparatus: str | None = None
    stress: str | None = None
    residual: bool = False


@dataclass
class Pair:
    kind: Kind
    headings: list[Heading] = field(default_factory=list)
    test_column: Heading | None = None


def _kind(heading: Heading) -> Kind:
    text = plain_text(heading.text).casefold().translate(LOOKALIKES)
    words = squeezed(text)

    def first_in(patterns: dict[str, str]) -> str | None:
        found = (name for name, each in patterns.items() if re.search(each, text) or re.search(each, words))
        return next(found, None)

    stress: str | None
    if re.search(r"(c|φ|phi|cohesion|angle)(cu|cd)?'|(?<!co)eff|有效", words):
        stress = "effective"
    else:
        stress = "total" if re.search("total|总应力", words) else None
    is_residual = heading.rank != MAPPED and re.search(
        r"resid|残余|remould|重塑|^(c|φ|phi)'?r(es)?'?(kpa|deg)?$", words
    )
    return Kind(first_in(TESTS), first_in(APPARATUS), stress, bool(is_residual))


def strength_pairs(header: Header) -> list[Pair]:
    headings = [heading for heading in header.headings if heading.name in ("c_kpa", "phi_deg")]
    if mapped := {heading.name for heading in headings if heading.rank == MAPPED}:
        headings = [heading for heading in headings if heading.rank == MAPPED or heading.name not in mapped]
    kinds = [_kind(heading) for heading in headings]
    for at in range(1, len(headings)):
        # A group's name that is not merged stands over its first column only.
        left, own = kinds[at - 1], kinds[at]
        is_partner = headings[at].name != headings[0].name == headings[at - 1].name
        if is_partner and (
            len(headings) == 2 or not any(kinds[other] == left for other in range(at + 1, len(kinds)))
        ):
            if len(headings) == 2 and {left.stress, own.stress} == {"total", "effective"}:
                continue
            both = Kind(*(mine or theirs for mine, theirs in zip(astuple(own), astuple(left), strict=True)))
            if not (left.test and own.test and left.test != own.test):
                kinds[at - 1] = kinds[at] = both
        elif own.stress == "effective" and not own.test and headings[at].index == headings[at - 1].index + 1:
            kinds[at] = replace(
                own, test=left.test if left.test != "UU" else None, apparatus=own.apparatus or left.apparatus
            )
    pairs = []
    for kind in dict.fromkeys(kinds):
        members = [heading for heading, own in zip(headings, kinds, strict=True) if own == kind]
        if not kind.residual:
            chosen = [
                only_one([each for each in members if each.name == name]) for name in ("c_kpa", "phi_deg")
            ]
            pairs.append(
                Pair(kind, [heading for heading in chosen if heading], _test_column(header, members[0]))
            )
    return pairs


def _test_column(header: Header, first: Heading) -> Heading | None:
    columns = header.all_of("test")
    before = [each for each in columns if each.index < first.index]
    return before[-1] if before else next(iter(columns), None)


def named(test: str | None, stress: str | None) -> tuple[str | None, str | None]:
    """A result's test and stress. An effective result of an undrained test is told apart by its name."""
    if test and squeezed(test) in ("uu", "cu", "cd"):
        test = squeezed(test).upper()
    is_drained = bool(test and DRAINED.search(test))
    if stress == "effective" and not is_drained and test != "shear box":
        return f"{test or ''} effective".strip(), stress
    return test, stress or (
        "effective" if is_drained else "total" if test and UNDRAINED.search(test) else None
    )
