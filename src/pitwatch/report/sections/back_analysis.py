"""What the readings taught the model of a wall."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.blocks import Figure, Table, marked
from pitwatch.report.pens import (
    BLUE,
    INK,
    PALE,
    Pen,
)
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.terms import SYMBOLS
from pitwatch.report.view import View

MOST_DRAWN = 12


def prior_and_posterior(view: View, wall: str) -> Iterator[Figure]:
    fitted = view.rows("back_analysis", wall=wall)
    for model, rows in fitted[
        (fitted.status != "refused") & (fitted.prior_p05 > 0) & (fitted.p05 > 0)
    ].groupby("model", sort=False):
        yield _figure(view, str(model), rows)


def back_analysis_details(view: View, wall: str) -> Iterator[Table]:
    yield Table(
        view.say("Back-analysed values", "反分析参数"),
        view.header(
            "Of|Quantity|Model|Design|Least squares|Posterior median|5%|95%|Readings",
            "对象|参数|模型|设计值|最小二乘|后验中值|5%|95%|可识别性",
        ),
        (
            [
                row.subject,
                view.term(row.parameter),
                view.term(row.model),
                *map(show.figures, (row.design, row.best_fit, row.p50, row.p05, row.p95)),
                view.term(row.status),
            ]
            for row in view.rows("back_analysis", wall=wall).itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say("Checks on the back-analysis", "反分析诊断"),
        view.header(
            "Model|Result|Surveys|Other readings|R-hat|Effective samples|Model error|"
            "Least-squares misfit (mm)",
            "模型|结果|测斜次数|其他读数|R-hat|有效样本数|模型误差|最小二乘残差（mm）",
        ),
        (
            [
                view.term(row.model),
                marked(view.term(row.status), row.status != "converged"),
                str(row.surveys),
                str(row.other_readings),
                show.fixed(row.r_hat, 3),
                show.fixed(row.effective_samples, 0),
                show.chance(row.discrepancy),
                show.fixed(row.best_fit_rms_mm),
            ]
            for row in view.rows("back_analysis_checks", wall=wall).itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say(
            "Bayesian and classical soil values against the readings", "贝叶斯与经典统计参数同实测的对比"
        ),
        view.header(
            "Method|Values|Computed peak (mm)|Measured peak (mm)|Misfit (mm)",
            "方法|取值|计算最大位移（mm）|实测最大位移（mm）|均方根误差（mm）",
        ),
        (
            [
                view.term(row.method),
                view.term(row.values),
                *map(show.fixed, (row.max_deflection_mm, row.measured_mm, row.rms_error_mm)),
            ]
            for row in view.rows("soil_method_check", wall=wall).itertuples()
        ),
        view.say(
            "The spring model with each method's c and φ, and no fitting.",
            "弹性支点法分别采用各方法的 c、φ，未作拟合。",
        ),
        folded=True,
    )


def _figure(view: View, model: str, fitted: pd.DataFrame) -> Figure:
    ratios = np.log2(fitted[["prior_p05", "prior_p95", "p05", "p50", "p95"]].div(fitted.prior_p50, axis=0))
    prior_width = (ratios.prior_p95 - ratios.prior_p05).clip(lower=1e-9)
    learnt = (fitted.status == "seen") * 10 + (ratios.p50.abs() - ratios.p95 + ratios.p05) / prior_width
    shown = learnt.nlargest(MOST_DRAWN).index.sort_values()
    rows, ratios, at = fitted.loc[shown], ratios.loc[shown], np.arange(len(shown))
    seen = (rows.status == "seen").to_numpy()

    plot = Plot(
        view.say("Multiple of the prior median", "与先验中值之比"), "", height=60 + 20 * len(rows), left=132
    )
    for low, high, pen, label in (
        (ratios.prior_p05, ratios.prior_p95, Pen(PALE, width=11), view.say("Prior, 90%", "先验 90% 区间")),
        (ratios.p05, ratios.p95, Pen(BLUE, width=2.2), view.say("Posterior, 90%", "后验 90% 区间")),
    ):
        plot.segments(low, at, high, at, pen, label)
    plot.points(ratios.p50[seen], at[seen], Pen(BLUE, marker="o"), view.say("Median", "中值"))
    plot.points(
        ratios.p50[~seen],
        at[~seen],
        Pen(INK, marker="x"),
        view.say("Not informed by the readings", "监测数据无法识别"),
    )
    plot.named_rows(
        [
            f"{shortened(row.subject, 17)} {SYMBOLS[row.parameter]}"
            if row.parameter in SYMBOLS
            else view.term(row.parameter)
            for row in rows.itertuples()
        ]
    )
    plot.x.label = lambda power: f"×{2**power:.2g}" if power < 6 else f"×{2**power:.0f}"
    return plot.figure(
        view.say(f"Prior and posterior: {view.term(model)}", f"先验与后验：{view.term(model)}"),
        view.say(
            f"The values that the readings told most about ({len(rows)} of {len(fitted)}). "
            "A soil or support left of "
            "×1 is softer or weaker than was thought.",
            f"{len(fitted)} 个参数中受监测数据影响最大的 {len(rows)} 个。土层或支撑位于 ×1 左侧，"
            "表示比原先估计的更软或更弱。",
        ),
    )
