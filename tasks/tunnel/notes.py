"""What the reader must know about a face's numbers."""

from dataclasses import dataclass, replace

import pandas as pd
from scipy.special import ndtr

from pitwatch.methods.soil.values import Soil
from pitwatch.methods.tunnel import ranges
from pitwatch.methods.tunnel.design import Design, LimitState
from pitwatch.methods.tunnel.face import Face, Ground, Mode
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.tasks.stage import Context
from pitwatch.wording.notes import NoteKind
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text

TOLERATED_SURROGATE_ERROR = 0.03
TOLERATED_REFINEMENT_CHANGE = 0.15
TOLERATED_PF_RATIO = 2.0


@dataclass(frozen=True)
class FaceNotes:
    context: Context
    keys: TunnelFace

    def _say(self, kind: NoteKind, message: str, /, **values: object) -> None:
        self.context.note(kind, self.keys.name, message, **values)

    def _doubt(self, message: str, /, **values: object) -> None:
        remedy = Text("Have the designer check the face's pressures by another method.")
        self.context.doubt(self.keys.name, remedy, message, **values)

    def out_of_range(self, obstacle: ranges.Obstacle, mean: Ground) -> None:
        diameter, cover = self.keys.diameter_m, self.keys.cover_m / self.keys.diameter_m
        (narrowest, widest), (shallowest, deepest) = ranges.DIAMETERS_M, ranges.COVER_RATIOS
        cause = {
            "diameter": Text(
                "its diameter of {diameter:g} m is outside {narrowest:g} to {widest:g} m. Check `diameter_m`",
                diameter=diameter,
                narrowest=narrowest,
                widest=widest,
            ),
            "cover": Text(
                "its cover of {cover:.3g} diameters is outside {shallowest:g} to {deepest:g}. Check "
                "`cover_m`",
                cover=cover,
                shallowest=shallowest,
                deepest=deepest,
            ),
            "friction": Text(
                "a friction angle of {phi_deg:g}° is above {MOST_PHI_DEG:g}°. Check `phi_deg`",
                phi_deg=mean.phi_deg,
                MOST_PHI_DEG=ranges.MOST_PHI_DEG,
            ),
            "no_strength": Text("its soil has no strength. Give `c_kpa` or `phi_deg`"),
            "floats": Text(
                "its soil is no heavier than water. Give the bulk unit weight, not the buoyant one"
            ),
        }[obstacle]
        self._say("untrusted", "No method covers this face: {cause}.", cause=cause)

    def assumptions(self, face: Face, soil: Soil, total_stress: bool) -> None:
        water_kpa = replace(face, water_depth_m=self.keys.water_depth_m).pore_pressure_kpa
        if total_stress and water_kpa:
            self._say(
                "assumed",
                "The face is analysed in total stress, which holds only while the soil has no time to "
                "drain. In a long stop it needs more than the water's {water_kpa:.0f} kPa.",
                water_kpa=water_kpa,
            )
        elif total_stress:
            self._say(
                "assumed",
                "The face is analysed in total stress, with no separate pore pressure. That holds only "
                "while the soil has no time to drain.",
            )
        elif face.water_depth_m is None:
            self._say(
                "assumed",
                "The ground at the face is taken as dry. Any pore pressure adds in full: give "
                "`water_depth_m`.",
            )
        elif face.pore_pressure_kpa:
            self._say(
                "assumed",
                "The support seals the face and balances the water at every depth, so nothing seeps.",
            )
        strengths = {"c_kpa": soil.c_kpa, "phi_deg": soil.phi_deg}
        for key in (key for key, value in strengths.items() if value.mean and not value.sd):
            self._say(
                "assumed",
                "`{key}` of the face's soil is taken as exact, which overstates reliability. Give its `sd`.",
                key=key,
            )

    def weakened_correlation(self, given: float, used: float) -> None:
        self._say(
            "assumed",
            "c and phi of these distributions cannot have a correlation of {given:.3f}; {used:.3f} was used.",
            given=given,
            used=used,
        )

    def beyond_fela(self) -> None:
        cover, phi = ranges.FELA_MOST_COVER_RATIO, ranges.FELA_MOST_PHI_DEG
        cohesion = ranges.FELA_MOST_COHESION_RATIO
        self._say(
            "skipped",
            "3D limit analysis covers up to {cover:g} diameters of cover, phi of {phi:g}° and c of "
            "{cohesion:g} times unit weight times diameter. This face lies beyond, so it was analysed as "
            "at `quick`.",
            cover=cover,
            phi=phi,
            cohesion=cohesion,
        )

    def fela_failed(self, mode: Mode) -> None:
        self._say(
            "untrusted",
            "3D limit analysis of {mode} found no answer, so that mode was analysed as at `quick`.",
            mode=TERMS[mode],
        )

    def methods(self, state: LimitState) -> None:
        if state.models[0].method == "closed_form":
            self._say(
                "assumed",
                "The {mode} pressures come from closed forms, which are cautious and narrow the window.",
                mode=TERMS[state.mode],
            )
        else:
            self._say(
                "assumed",
                "Neither the mechanism nor 3D limit analysis is a safe-side bound, and the reliability "
                "counts only the soil's scatter, not their error.",
            )

    def design(self, state: LimitState, beta: float, design: Design, sampled_pf: float | None) -> None:
        match design.status:
            case "no_scatter":
                self._say(
                    "skipped",
                    "The face's soil has no scatter, so there are limit pressures but no design pressure.",
                )
            case "out_of_range":
                self._say(
                    "untrusted",
                    "No {mode} pressure is given for beta {beta:g}: the soil would have no strength left. "
                    "Make its values lognormal, or narrow their scatter by more tests.",
                    mode=TERMS[state.mode],
                    beta=beta,
                )
            case "not_converged":
                self._say(
                    "untrusted",
                    "No {mode} pressure is given for beta {beta:g}: the search found no single design point.",
                    mode=TERMS[state.mode],
                    beta=beta,
                )
            case "unsupported":
                self._say(
                    "assumed",
                    "At beta {beta:g} the face stands unsupported; only pore pressure, if any, must be "
                    "balanced.",
                    beta=beta,
                )
            case "graded_support":
                self._say(
                    "untrusted",
                    "At design strength the soil is so weak for this diameter that no uniform pressure, "
                    "such as air, may hold it. Rows marked so apply only to slurry or paste, whose "
                    "pressure grows with depth.",
                )
        if design.method == "closed_form" != state.models[0].method:
            self._say(
                "assumed",
                "For beta {beta:g}, phi leaves the other methods' range, so a cautious closed form gives "
                "the {mode} pressure.",
                beta=beta,
                mode=TERMS[state.mode],
            )
        if design.ground and min(design.ground) < 0:
            self._say(
                "assumed",
                "A strength is negative at a design point, which errs on the safe side. Make it lognormal.",
            )
        if sampled_pf and sampled_pf > TOLERATED_PF_RATIO * ndtr(-beta):
            self._doubt(
                "At the {mode} pressure for beta {beta:g}, {sampled_pf:.1e} of samples fail: more than the "
                "target.",
                mode=TERMS[state.mode],
                beta=beta,
                sampled_pf=sampled_pf,
            )

    def applied(self, state: LimitState, pressure_kpa: float, seeping: bool) -> None:
        water_kpa = state.face.pore_pressure_kpa
        if seeping:
            self._say(
                "untrusted",
                "The applied pressure is below the pore pressure of {water_kpa:.0f} kPa. Water will flow "
                "to the face and weaken it, which is not modelled.",
                water_kpa=water_kpa,
            )
        if state.fails_at_means(pressure_kpa):
            self._say(
                "untrusted",
                "The applied pressure is beyond the {mode} limit even at the soil's mean values.",
                mode=TERMS[state.mode],
            )

    def window(self, beta: float, low: float | None, high: float | None) -> None:
        if low is not None and high is not None and low > high:
            self._say(
                "untrusted",
                "No pressure reaches beta {beta:g} against both collapse and blow-out.",
                beta=beta,
            )

    def refinement(self, mode: Mode, steps: pd.DataFrame) -> None:
        last = steps.iloc[-1]
        # Cohesion can cancel the pressure itself, and leave nothing to measure the change against.
        if abs(last.change_kpa) > TOLERATED_REFINEMENT_CHANGE * max(abs(last.effective_kpa), 5 * last.c_kpa):
            self._say(
                "untrusted",
                "The last refinement still moved the 3D {mode} limit by {change_kpa:+.0f} kPa, to "
                "{effective_kpa:.0f}. Allow as much again.",
                mode=TERMS[mode],
                change_kpa=last.change_kpa,
                effective_kpa=last.effective_kpa,
            )

    def check(self, state: LimitState, error: float | None) -> None:
        if error is None:
            self._doubt(
                "The solve that checks the 3D {mode} pressures found no answer, so they are unchecked.",
                mode=TERMS[state.mode],
            )
        elif state.sign * error < -TOLERATED_SURROGATE_ERROR:
            self._doubt(
                "A direct solve shows the 3D {mode} pressures to be {error:.0%} on the unsafe side.",
                mode=TERMS[state.mode],
                error=abs(error),
            )

    def no_spread_without_scatter(self) -> None:
        self._say("skipped", "Spatial variability needs scatter in c or phi. Give their `sd`.")

    def no_spread_without_equilibrium(self, lengths_m: tuple[float, float] | None) -> None:
        lengths = "{:g} × {:g} m".format(*lengths_m) if lengths_m else ""
        self._say(
            "untrusted",
            "No spread is given for {lengths}: in plane strain, no uniform pressure was found that holds the "
            "weaker samples.",
            lengths=lengths or Text("the single variable"),
        )
