"""What the reader must know about a face's numbers."""

from collections.abc import Iterator, Sequence

from scipy.special import ndtr

from pitwatch.methods.soil.values import Soil
from pitwatch.methods.tunnel import ranges
from pitwatch.methods.tunnel.design import Design, LimitState
from pitwatch.methods.tunnel.face import Face, Ground, Limit, Mode
from pitwatch.methods.tunnel.surrogate import SurrogateCheck
from pitwatch.methods.tunnel.window import Window
from pitwatch.wording.notes import Note, assumed, skipped, untrusted
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text

TOLERATED_SURROGATE_ERROR = 0.03
TOLERATED_REFINEMENT_CHANGE = 0.15
TOLERATED_PF_RATIO = 2.0
SECOND_OPINION = Text("Have the designer check the face's pressures by another method.")


def on_strength(face: Face, soil: Soil) -> Iterator[Note]:
    """Says which undrained strength is used, where it rises with depth."""
    if soil.rise and soil.rise.per_m:
        yield assumed(
            "su rises with depth from the ground. The face takes its value at {depth_m:g} m, {su:.0f} kPa, "
            "throughout.",
            depth_m=face.invert_m / 2,
            su=soil.c_kpa.mean,
        )


def out_of_range(cause: Text) -> Note:
    """Says why the face gets no pressures."""
    return untrusted("No method applies to this face: {cause}.", cause=cause)


def on_assumptions(given: Face, soil: Soil, in_total_stress: bool, correlation: float) -> Iterator[Note]:
    """Says how the water and the soil's scatter are treated. `correlation` is the one that was used."""
    if in_total_stress and given.pore_pressure_kpa:
        yield assumed(
            "The face is analysed in total stress, which holds only while the soil has no time to "
            "drain. In a long stop it needs more than the water's {water_kpa:.0f} kPa.",
            water_kpa=given.pore_pressure_kpa,
        )
    elif in_total_stress:
        yield assumed(
            "The face is analysed in total stress, with no separate pore pressure. That holds only "
            "while the soil has no time to drain."
        )
    elif given.water_depth_m is None:
        yield assumed(
            "The ground at the face is taken as dry. Any pore pressure adds in full: give `water_depth_m`."
        )
    elif given.pore_pressure_kpa:
        yield assumed("The support seals the face and balances the water at every depth, so nothing seeps.")
    for key, value in (("c_kpa", soil.c_kpa), ("phi_deg", soil.phi_deg)):
        if value.mean and not value.sd:
            yield assumed(
                "`{key}` of the face's soil is taken as exact, which overstates reliability. Give its `sd`.",
                key=key,
            )
    if correlation != soil.c_phi_correlation:
        yield assumed(
            "c and phi of these distributions cannot have a correlation of {given:.3f}; {used:.3f} was used.",
            given=soil.c_phi_correlation,
            used=correlation,
        )


def without_fela(face: Face, mode: Mode, mean: Ground) -> Note:
    """Says why 3D limit analysis was not used, although it was asked for."""
    if ranges.fela_applies(face, mean):
        return untrusted(
            "3D limit analysis of {mode} found no answer, so that mode was analysed as at `quick`.",
            mode=TERMS[mode],
        )
    return skipped(
        "3D limit analysis applies up to {cover:g} diameters of cover, phi of {phi:g}° and c of "
        "{cohesion:g} times unit weight times diameter. This face lies beyond, so it was analysed as "
        "at `quick`.",
        cover=ranges.FELA_MOST_COVER_RATIO,
        phi=ranges.FELA_MOST_PHI_DEG,
        cohesion=ranges.FELA_MOST_COHESION_RATIO,
    )


def on_methods(state: LimitState) -> Note:
    """Says on which side the leading method errs."""
    if state.models[0].method == "closed_form":
        return assumed(
            "The {mode} pressures come from closed forms, which are cautious and narrow the window.",
            mode=TERMS[state.mode],
        )
    return assumed(
        "Neither the mechanism nor 3D limit analysis is a safe-side bound, and the reliability "
        "counts only the soil's scatter, not their error."
    )


def on_design(state: LimitState, beta: float, design: Design) -> Iterator[Note]:
    """Explains a design pressure that is missing, is conditional, or is contradicted by sampling."""
    target = {"mode": TERMS[state.mode], "beta": beta}
    match design.status:
        case "no_scatter":
            yield skipped(
                "The face's soil has no scatter, so there are limit pressures but no design pressure."
            )
        case "out_of_range":
            yield untrusted(
                "No {mode} pressure is given for beta {beta:g}: the soil would have no strength left. "
                "Make its values lognormal, or narrow their scatter by more tests.",
                **target,
            )
        case "not_converged":
            yield untrusted(
                "No {mode} pressure is given for beta {beta:g}: the search found no single design point.",
                **target,
            )
        case "unsupported":
            yield assumed(
                "At beta {beta:g} the face stands unsupported; only pore pressure, if any, must be balanced.",
                beta=beta,
            )
        case "graded_support":
            yield untrusted(
                "At design strength the soil is so weak for this diameter that no uniform pressure, "
                "such as air, may hold it. Rows marked so apply only to slurry or paste, whose "
                "pressure grows with depth."
            )
    if design.method == "closed_form" != state.models[0].method:
        yield assumed(
            "For beta {beta:g}, phi leaves the other methods' range, so a cautious closed form gives "
            "the {mode} pressure.",
            **target,
        )
    if design.ground and min(design.ground) < 0:
        yield assumed(
            "A strength is negative at a design point, which errs on the safe side. Make it lognormal."
        )
    if design.sampled_pf and design.sampled_pf > TOLERATED_PF_RATIO * ndtr(-beta):
        yield untrusted(
            "At the {mode} pressure for beta {beta:g}, {sampled_pf:.1e} of samples fail: more than the "
            "target.",
            sampled_pf=design.sampled_pf,
            **target,
        ).until(SECOND_OPINION)


def on_applied(state: LimitState, pressure_kpa: float) -> Iterator[Note]:
    """Warns if the applied pressure lets water in, or is beyond the limit at the soil's mean values."""
    if state.seeps(pressure_kpa):
        yield untrusted(
            "The applied pressure is below the pore pressure of {water_kpa:.0f} kPa. Water will flow "
            "to the face and weaken it, which is not modelled.",
            water_kpa=state.face.pore_pressure_kpa,
        )
    if state.fails_at_means(pressure_kpa):
        yield untrusted(
            "The applied pressure is beyond the {mode} limit even at the soil's mean values.",
            mode=TERMS[state.mode],
        )


def on_solves(state: LimitState, steps: Sequence[Limit], check: SurrogateCheck | None) -> Iterator[Note]:
    """Warns if the mesh has not converged, or if a direct solve does not confirm the surrogate."""
    mode, last = TERMS[state.mode], steps[-1]
    change_kpa = last.pressure_kpa - steps[-2].pressure_kpa if len(steps) > 1 else 0.0
    # Cohesion can cancel the pressure itself, and leave nothing to measure the change against.
    if abs(change_kpa) > TOLERATED_REFINEMENT_CHANGE * max(abs(last.pressure_kpa), 5 * last.ground.c_kpa):
        yield untrusted(
            "The last refinement still moved the 3D {mode} limit by {change_kpa:+.0f} kPa, to "
            "{effective_kpa:.0f}. Allow as much again.",
            mode=mode,
            change_kpa=change_kpa,
            effective_kpa=last.pressure_kpa,
        )
    if check is None:
        yield untrusted(
            "The solve that checks the 3D {mode} pressures found no answer, so they are unchecked.", mode=mode
        ).until(SECOND_OPINION)
    elif state.sign * check.error < -TOLERATED_SURROGATE_ERROR:
        yield untrusted(
            "A direct solve shows the 3D {mode} pressures to be {error:.0%} on the unsafe side.",
            mode=mode,
            error=abs(check.error),
        ).until(SECOND_OPINION)


def on_window(window: Window) -> Iterator[Note]:
    """Warns if the design pressure against collapse exceeds that against blow-out."""
    low, high = window.collapse_kpa, window.blow_out_kpa
    if low is not None and high is not None and low > high:
        yield untrusted(
            "No pressure reaches beta {beta:g} against both collapse and blow-out.", beta=window.target_beta
        )
