"""What the reader must know about a face's numbers."""

from dataclasses import dataclass, replace

import pandas as pd
from scipy.special import ndtr

from pitwatch.methods.soil.values import Soil
from pitwatch.methods.tunnel import ranges
from pitwatch.methods.tunnel.design import Design, LimitState
from pitwatch.methods.tunnel.face import Face, Ground, Mode
from pitwatch.schemas.messages import NoteKind, Text
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.tasks.stage import Context

MODE_NAMES = {"collapse": Text("collapse", "坍塌"), "blow_out": Text("blow-out", "冒顶")}
TOLERATED_SURROGATE_ERROR = 0.03
TOLERATED_REFINEMENT_CHANGE = 0.15
TOLERATED_PF_RATIO = 2.0


@dataclass(frozen=True)
class FaceNotes:
    context: Context
    keys: TunnelFace

    def _say(self, kind: NoteKind, en: str, zh: str) -> None:
        self.context.note(kind, self.keys.name, en, zh)

    def out_of_range(self, obstacle: ranges.Obstacle, mean: Ground) -> None:
        diameter, cover = self.keys.diameter_m, self.keys.cover_m / self.keys.diameter_m
        (narrowest, widest), (shallowest, deepest) = ranges.DIAMETERS_M, ranges.COVER_RATIOS
        en, zh = {
            "diameter": (
                f"its diameter of {diameter:g} m is outside {narrowest:g} to {widest:g} m. Check "
                "`diameter_m`",
                f"直径 {diameter:g} m 超出 {narrowest:g}～{widest:g} m 的范围，请检查 `diameter_m`",
            ),
            "cover": (
                f"its cover of {cover:.3g} diameters is outside {shallowest:g} to {deepest:g}. Check "
                "`cover_m`",
                f"覆跨比 {cover:.3g} 超出 {shallowest:g}～{deepest:g} 的范围，请检查 `cover_m`",
            ),
            "friction": (
                f"a friction angle of {mean.phi_deg:g}° is above {ranges.MOST_PHI_DEG:g}°. Check `phi_deg`",
                f"内摩擦角 {mean.phi_deg:g}° 大于 {ranges.MOST_PHI_DEG:g}°，请检查 `phi_deg`",
            ),
            "no_strength": (
                "its soil has no strength. Give `c_kpa` or `phi_deg`",
                "土体没有强度，请给出 `c_kpa` 或 `phi_deg`",
            ),
            "floats": (
                "its soil is no heavier than water. Give the bulk unit weight, not the buoyant one",
                "土的重度不大于水，请给出天然重度而非浮重度",
            ),
        }[obstacle]
        self._say("untrusted", f"No method covers this face: {en}.", f"没有适用于该开挖面的方法：{zh}。")

    def assumptions(self, face: Face, soil: Soil, total_stress: bool) -> None:
        water_kpa = replace(face, water_depth_m=self.keys.water_depth_m).pore_pressure_kpa
        if total_stress and water_kpa:
            self._say(
                "assumed",
                "The face is analysed in total stress, which holds only while the soil has no time to drain. "
                f"In a long stop it needs more than the water's {water_kpa:.0f} kPa.",
                "开挖面按总应力分析，仅在土体来不及排水时成立。"
                f"长时间停机时，支护压力须大于水压力（{water_kpa:.0f} kPa）。",
            )
        elif total_stress:
            self._say(
                "assumed",
                "The face is analysed in total stress, with no separate pore pressure. That holds only while "
                "the soil has no time to drain.",
                "开挖面按总应力分析，不单独计孔隙水压力；仅在土体来不及排水时成立。",
            )
        elif face.water_depth_m is None:
            self._say(
                "assumed",
                "The ground at the face is taken as dry. Any pore pressure adds in full: give "
                "`water_depth_m`.",
                "开挖面处按无地下水计算。孔隙水压力须全额叠加，请给出 `water_depth_m`。",
            )
        elif face.pore_pressure_kpa:
            self._say(
                "assumed",
                "The support seals the face and balances the water at every depth, so nothing seeps.",
                "假定支护介质封闭开挖面并在各深度平衡水压力，不计渗流。",
            )
        strengths = {"c_kpa": soil.c_kpa, "phi_deg": soil.phi_deg}
        for key in (key for key, value in strengths.items() if value.mean and not value.sd):
            self._say(
                "assumed",
                f"`{key}` of the face's soil is taken as exact, which overstates reliability. Give its `sd`.",
                f"开挖面土层的 `{key}` 按定值计，可靠度因此偏高。请给出其 `sd`。",
            )

    def weakened_correlation(self, given: float, used: float) -> None:
        self._say(
            "assumed",
            f"c and phi of these distributions cannot have a correlation of {given:.3f}; {used:.3f} was "
            "used.",
            f"按其分布，c 与 φ 的相关系数不可能为 {given:.3f}，现取 {used:.3f}。",
        )

    def beyond_fela(self) -> None:
        cover, phi = ranges.FELA_MOST_COVER_RATIO, ranges.FELA_MOST_PHI_DEG
        cohesion = ranges.FELA_MOST_COHESION_RATIO
        self._say(
            "skipped",
            f"3D limit analysis covers up to {cover:g} diameters of cover, phi of {phi:g}° and c of "
            f"{cohesion:g} times unit weight times diameter. This face lies beyond, so it was analysed as at "
            "`quick`.",
            f"三维极限分析适用于覆跨比不大于 {cover:g}、φ 不大于 {phi:g}°、c 不大于 {cohesion:g}γD 的情况。"
            "该开挖面超出此范围，已按 `quick` 计算。",
        )

    def fela_failed(self, mode: Mode) -> None:
        en, zh = MODE_NAMES[mode]
        self._say(
            "untrusted",
            f"3D limit analysis of {en} found no answer, so that mode was analysed as at `quick`.",
            f"{zh}的三维极限分析未得到解，该模式已按 `quick` 计算。",
        )

    def methods(self, state: LimitState) -> None:
        en, zh = MODE_NAMES[state.mode]
        if state.models[0].method == "closed_form":
            self._say(
                "assumed",
                f"The {en} pressures come from closed forms, which are cautious and narrow the window.",
                f"{zh}压力由解析下限解得到，偏于安全，安全区间因此偏窄。",
            )
        else:
            self._say(
                "assumed",
                "Neither the mechanism nor 3D limit analysis is a safe-side bound, and the reliability "
                "counts only the soil's scatter, not their error.",
                "转动机构与三维极限分析都不是偏于安全的界限解；可靠度只计土性变异，不计方法误差。",
            )

    def design(self, state: LimitState, beta: float, design: Design, sampled_pf: float | None) -> None:
        en, zh = MODE_NAMES[state.mode]
        match design.status:
            case "no_scatter":
                self._say(
                    "skipped",
                    "The face's soil has no scatter, so there are limit pressures but no design pressure.",
                    "开挖面土层的参数均为定值，只有极限压力，没有设计压力。",
                )
            case "out_of_range":
                self._say(
                    "untrusted",
                    f"No {en} pressure is given for beta {beta:g}: the soil would have no strength left. "
                    "Make its values lognormal, or narrow their scatter by more tests.",
                    f"未给出 β = {beta:g} 的{zh}压力：验算点处土体已无强度。请改用对数正态分布或补充试验。",
                )
            case "not_converged":
                self._say(
                    "untrusted",
                    f"No {en} pressure is given for beta {beta:g}: the search found no single design point.",
                    f"未给出 β = {beta:g} 的{zh}压力：未搜索到唯一的验算点。",
                )
            case "unsupported":
                self._say(
                    "assumed",
                    f"At beta {beta:g} the face stands unsupported; only pore pressure, if any, must be "
                    "balanced.",
                    f"β = {beta:g} 时开挖面可自稳，只需平衡孔隙水压力（如有）。",
                )
            case "graded_support":
                self._say(
                    "untrusted",
                    "At design strength the soil is so weak for this diameter that no uniform pressure, such "
                    "as air, may hold it. Rows marked so apply only to slurry or paste, whose pressure grows "
                    "with depth.",
                    "按验算点强度，土体相对于该直径过弱，气压等均布压力可能无论多大都不能维持稳定。"
                    "带此标记的压力仅适用于随深度增大的泥水或渣土压力。",
                )
        if design.method == "closed_form" != state.models[0].method:
            self._say(
                "assumed",
                f"For beta {beta:g}, phi leaves the other methods' range, so a cautious closed form gives "
                f"the {en} pressure.",
                f"β = {beta:g} 时 φ 超出其他方法的适用范围，{zh}压力改用偏于安全的解析解。",
            )
        if design.ground and min(design.ground) < 0:
            self._say(
                "assumed",
                "A strength is negative at a design point, which errs on the safe side. Make it lognormal.",
                "验算点处有强度参数为负值，结果偏于安全。建议改用对数正态分布。",
            )
        if sampled_pf and sampled_pf > TOLERATED_PF_RATIO * ndtr(-beta):
            self._say(
                "untrusted",
                f"At the {en} pressure for beta {beta:g}, {sampled_pf:.1e} of samples fail: more than the "
                "target.",
                f"在 β = {beta:g} 的{zh}设计压力下，抽样失效概率为 {sampled_pf:.1e}，高于目标值。",
            )

    def applied(self, state: LimitState, pressure_kpa: float, seeping: bool) -> None:
        en, zh = MODE_NAMES[state.mode]
        water_kpa = state.face.pore_pressure_kpa
        if seeping:
            self._say(
                "untrusted",
                f"The applied pressure is below the pore pressure of {water_kpa:.0f} kPa. Water will flow to "
                "the face and weaken it, which is not modelled.",
                f"支护压力低于孔隙水压力（{water_kpa:.0f} kPa），将产生指向开挖面的渗流，"
                "本分析未计其不利作用。",
            )
        if state.fails_at_means(pressure_kpa):
            self._say(
                "untrusted",
                f"The applied pressure is beyond the {en} limit even at the soil's mean values.",
                f"即使按土性均值计算，支护压力也已越过{zh}极限。",
            )

    def window(self, beta: float, low: float | None, high: float | None, overburden_kpa: float) -> None:
        if low is not None and high is not None and low > high:
            self._say(
                "untrusted",
                f"No pressure reaches beta {beta:g} against both collapse and blow-out.",
                f"不存在对坍塌和冒顶同时达到 β = {beta:g} 的支护压力。",
            )
        elif high is not None and high > overburden_kpa:
            self._say(
                "untrusted" if (self.keys.pressure_kpa or 0) > overburden_kpa else "assumed",
                "Blow-out here is the heave of a body of soil. Slurry or air can crack the ground and escape "
                f"sooner, from about the overburden at the crown ({overburden_kpa:.0f} kPa); that is not "
                "checked.",
                f"此处的冒顶指土体整体上抬。压力接近拱顶覆土压力（{overburden_kpa:.0f} kPa）时，"
                "泥水或压缩空气即可能劈裂地层而逸出，本分析未作验算。",
            )

    def refinement(self, mode: Mode, steps: pd.DataFrame) -> None:
        en, zh = MODE_NAMES[mode]
        last = steps.iloc[-1]
        # Cohesion can cancel the pressure itself, and leave nothing to measure the change against.
        if abs(last.change_kpa) > TOLERATED_REFINEMENT_CHANGE * max(abs(last.effective_kpa), 5 * last.c_kpa):
            self._say(
                "untrusted",
                f"The last refinement still moved the 3D {en} limit by {last.change_kpa:+.0f} kPa, to "
                f"{last.effective_kpa:.0f}. Allow as much again.",
                f"最后一次网格加密仍使三维{zh}极限压力变化 {last.change_kpa:+.0f} kPa"
                f"（至 {last.effective_kpa:.0f} kPa），请再留出同等余量。",
            )

    def check(self, state: LimitState, error: float | None) -> None:
        en, zh = MODE_NAMES[state.mode]
        if error is None:
            self._say(
                "untrusted",
                f"The solve that checks the 3D {en} pressures found no answer, so they are unchecked.",
                f"用于校核三维{zh}压力的计算未得到解，该结果未经校核。",
            )
        elif state.sign * error < -TOLERATED_SURROGATE_ERROR:
            self._say(
                "untrusted",
                f"A direct solve shows the 3D {en} pressures to be {abs(error):.0%} on the unsafe side.",
                f"直接求解表明，三维{zh}压力偏于不安全 {abs(error):.0%}。",
            )

    def no_spread_without_scatter(self) -> None:
        self._say(
            "skipped",
            "Spatial variability needs scatter in c or phi. Give their `sd`.",
            "空间变异性分析需要 c 或 φ 的变异性，请给出其 `sd`。",
        )

    def no_spread_without_equilibrium(self, lengths_m: tuple[float, float] | None) -> None:
        lengths = "{:g} × {:g} m".format(*lengths_m) if lengths_m else ""
        self._say(
            "untrusted",
            f"No spread is given for {lengths or 'the single variable'}: in plane strain, no uniform "
            "pressure was found that holds the weaker samples.",
            f"未给出{lengths or '单一随机变量'}的压力分布：平面应变下，未找到能使较弱样本稳定的均布压力。",
        )
