"""Thirty simulated sites that are safe, each with something that could fool a monitoring rule."""

import numpy as np

from studies.sites.scenarios.builder import Scenarios, date

HEALTHY = Scenarios()
site = HEALTHY.add


@site("river", 3, 24, "ILT")
def heat_wave(s):
    """Five ever hotter days load both steel struts and ease the wall back."""
    s.move(s.ramp(5, 1.3), -0.7, s.bulge(2, 6), L1=210, L2=260)


@site("metro", 5, 60, "ILG", every=2)
def autumn_cools_struts(s):
    """Two months of cooling weather take a fifth off every strut."""
    weather = s.ramp(55) + 0.15 * s.wave(11)
    for name in s.names("L"):
        s[name] *= 1 - 0.2 * weather
    s.move(weather, 0.8, s.bulge(6, 8))


@site("river", 3, 33, "ILW")
def wall_breathes_with_tide(s):
    """Daily readings alias the tide into a fortnight's swing of water, load and wall."""
    s.move(s.wave(14.8), 0.9, s.bulge(9, 7), W1=0.7, L1=50, L2=130)


@site("anchored", 4, 21, "GT", every=2)
def whole_millimetres(s):
    """Levels and prisms are booked to the millimetre, so that they stand still and then jump."""
    for name in s.names("GT"):
        s[name] = s[name].round()


@site("metro", 4, 5, "ILG")
def grit_in_the_groove(s):
    """Today's survey has one wild depth, and nothing else has stirred."""
    s["I1"][-1, 19] += 4.5


@site("river", 3, 18, "IL")
def logger_glitches(s):
    """A wet connector gave two lone readings of almost nothing."""
    s["L2"][np.isin(s.ago, (9, 2))] = 4


@site("metro", 5, 25, "IGC")
def benchmark_knocked(s):
    """A knocked benchmark shifts every level alike on one day, as the diary records."""
    s.change(s.step(5), G1=1.3, G2=1.3, G3=1.3, C1=-1.3)
    s.note(4, 4, "benchmark disturbed", "G1", "G2", "G3", "C1")


@site("metro", 4, 6, "ILG", scale=1.5)
def struts_jacked_again(s):
    """The lowest strut is jacked up as planned, which relieves the one above and pushes the wall back."""
    s.move(s.step(3), -0.8, s.bulge(8.5), L3=500, L2=-220)
    s.note(2, 2, "preloading")


@site("anchored", 4, 30, "ILT")
def anchors_relax(s):
    """Each anchor relaxes by a tenth after lock-off, ever more slowly."""
    for name, start in zip(s.names("L"), s.starts[1:], strict=True):
        s[name] *= 1 - 0.1 * s.step(start, 10)


@site("anchored", 4, 35, "LT")
def lift_off_tests(s):
    """The top anchors are lift-off tested and locked off higher."""
    s.move(s.step(3), -1.2, s.profile({0: 1, 8: 0}), L1=70, L2=-12)
    s.note(3, 2, "restressing")


@site("metro", 6, 2, "ILGC", scale=1.4, pause=21)
def strut_struck_as_planned(s):
    """With the slab cured the lowest strut comes out, and the one above takes its share at once."""
    s.move(s.step(10, 1.5), 1.6, s.bulge(11), L3=260)
    s.limit("L4", retired=date(10))


@site("river", 2, 22, "ILGW")
def new_year_holiday(s):
    """Nobody reads a resting pit for twelve days."""
    s.is_read &= (s.ago > 13) | (s.ago < 2)
    s.note(13, 2, "holiday")


@site("anchored", 4, 56, "ILG", every=14, scale=1.5)
def fortnightly_visits(s):
    """A finished pit is read every two weeks, and each lift fell between two visits."""


@site("metro", 5, 45, "IGC", scale=1.5)
def clay_consolidates(s):
    """Wall and street go on moving for weeks at formation, ever more slowly."""
    s.move(np.log1p(np.maximum(45 - s.ago, 0) / 6), 2.2, s.bulge(15, 7), G2=1.2, G3=1, C1=1)


@site("river", 3, 10, "ILGT", scale=0.5)
def cemented_sand(s):
    """The ground is twice as stiff as assumed, and the noise is large beside the movement."""


@site("metro", 5, -2, "ILGC", scale=1.9, lag=6)
def softer_than_designed(s):
    """In its last lift the wall moves nearly twice as much as designed, in step with the digging."""


@site("metro", 4, 22, "ILG")
def next_bay_is_dug(s):
    """A resting section moves again while the bay beside it is dug, as the diary records."""
    s.move(s.ramp(5), 3.5, s.bulge(13, 6), L3=200, L2=60)
    s.note(5, 0, "excavation")


@site("river", 3, 20, "ILG")
def casing_replaced(s):
    """A casing crushed by a lorry is succeeded by another, which starts from zero."""
    s["I2"] = s["I1"] - s["I1"][s.ago == 11]
    s["I1"][s.ago < 14], s["I2"][s.ago > 11] = np.nan, np.nan
    s.limit("I1", retired=date(14))
    s.limit("I2", replaces="I1")


@site("anchored", 4, 19, "IL")
def new_contractor_rezeroes(s):
    """A new monitoring firm takes a fresh baseline, which the project declares."""
    s["I1"][s.ago <= 8] -= s["I1"][s.ago == 8]
    s.files.append({"match": "inclinometers", "rezeroed": {"I1": [date(8)]}})


@site("metro", 5, 28, "ILT")
def spare_probe_reads_high(s):
    """A spare probe's bias tilts the whole profile inward, while prism and struts stay put."""
    s["I1"] += 1.8 * np.outer(s.step(3), s.profile({0: 1, 32: 0}))
    s.note(2, 2, "probe change", "I1")


@site("river", 3, -3, "ILGT", pause=50, scale=1.6)
def digging_resumes(s):
    """After two idle months digging resumes, and every rate rises from nothing."""


@site("metro", 5, 4, "IPG")
def relief_wells_start(s):
    """Relief wells lower the aquifer four metres as planned, and the street settles a little."""
    s.change(s.step(12, 4), P1=-42, G1=1.5, G2=2, G3=2)
    s.limit("P1", level_change_limit_m=7, level_rate_limit_m_day=1.5)
    s.note(12, 0, "dewatering")


@site("river", 3, 27, "ILW")
def wet_week(s):
    """Rain lifts the water by two thirds of a metre, and it has begun to drain."""
    s.move(s.ramp(7, until=3) - 0.25 * s.ramp(3), 0.7, s.bulge(8, 6), W1=0.65, L2=90, L1=30)


@site("cantilever", 2, 25, "ITG", scale=1.1)
def crane_visits(s):
    """An approved crane lift moves the cantilever two millimetres, and there it stays."""
    s.move(s.ramp(8, until=6) - 0.2 * s.step(5), 2.4, s.profile({0: 1, 8: 0}))
    s.note(7, 5, "crane")


@site("cantilever", 2, 30, "IT", scale=0.8, noise=1.6)
def prism_knocked(s):
    """A scaffolder bends a prism's bracket, and the tube beside it shows nothing."""
    s.change(s.step(7), T1=2.8)
    s.note(6, 6, "prism knocked", "T1")


@site("metro", 5, 20, "ILG")
def one_cell_of_two_drowns(s):
    """One of two cells on a level drifts to nothing and is retired, while its twin holds."""
    s.add("L3b", 0.8 * s["L3"])
    s["L3b"] *= 1 - 0.9 * s.ramp(24, until=19)
    s["L3b"][s.ago < 19] = np.nan
    s.limit("L3b", retired=date(19))


@site("metro", 5, 35, "ILC", scale=0.8)
def slab_weighs_on_columns(s):
    """The columns rebound with the floor, and settle back a little when the raft is poured."""
    s.change(s.step(43, 12), C1=6)
    s.change(s.step(6, 2), C1=-2.5, L4=-90)
    s.note(6, 5, "raft pour")


@site("cantilever", 1, -2, "ITG", scale=1.7)
def first_week(s):
    """The first lift is under way, with ten days of readings and the fastest rates so far."""


@site("river", 3, 40, "GW", every=3, has_wall=False, noise=1.8)
def neighbour_levels_street(s):
    """A neighbour's rough levelling, with no wall described, shows a trough that stopped growing."""
    s.change(s.wave(90), W1=0.3, G3=0.6)


@site("anchored", 4, 1, "ILT", has_wall=False, scale=1.4)
def monitoring_firm_only(s):
    """A monitoring firm has limits and a diary of the lifts but no design, and the last lift just ended."""
    for start in s.starts:
        s.note(start - 1, start - 8, "excavation")
