"""Thirty simulated sites on which an engineer should act today. Most are within their plain limits."""

import numpy as np

from studies.sites.scenarios.builder import Scenarios

DANGEROUS = Scenarios()
site = DANGEROUS.add


@site("metro", 5, -1, "ILG", scale=1.6)
def waler_yields(s):
    """Near formation the lowest waler crushes: its strut sheds load as digging goes on, to the one above."""
    s.move(s.ramp(3, 1.5), 1.8, s.bulge(13), L4=-560, L3=480)


@site("metro", 5, 16, "IGC")
def base_flows_under_toe(s):
    """Clay flows under the toe: the tube barely changes, but column and ground move at a steady pace."""
    s.move(s.ramp(14), 2, s.bulge(24, 7), C1=12, G2=8, G3=7)


@site("river", 3, 12, "IL")
def toe_kicks_out(s):
    """The wall turns about its lower strut, so the tube seems to lean back and the top strut unloads."""
    s.move(s.ramp(9, 1.6), 7, s.profile({0: -0.2, 6: 0.1, 24: 1}), L1=-190, L2=420)


@site("river", 3, 25, "ILT", scale=1.4)
def strut_bows(s):
    """A strut struck by a grab bows: for ten days it sheds load while the wall moves in on it."""
    s.move(s.ramp(10, 1.3), 4.5, s.bulge(6.5), L2=-480, L1=260)


@site("metro", 4, 22, "LG")
def strut_load_climbs(s):
    """With work stopped, softening clay throws ever more load on the lowest strut."""
    s.change(s.ramp(16, 1.8), L3=1400, L2=250, G2=2)


@site("anchored", 4, 40, "LT")
def strands_snap(s):
    """Corroded strands snap one after another in the middle anchors."""
    for ago in (13, 6, 2):
        s.move(s.step(ago), 0.9, s.bulge(5, 6), L2=-70, L1=18, L3=20)


@site("anchored", 4, 24, "ILG")
def slip_behind_anchors(s):
    """Wall, anchors and tube ride on one deep slip, and only the farthest point shows its scarp."""
    s.change(s.ramp(18, 2), G3=13, G2=4, G1=2)


@site("river", 3, 9, "IGW")
def joint_loses_sand(s):
    """Sand runs through a panel joint, and the ground beside a still wall sinks."""
    s.change(s.ramp(6, 1.4), G1=9, G2=1.5, W1=-0.35)


@site("river", 3, 35, "ILGW", every=2)
def pumps_draw_fines(s):
    """Pumping through a flaw below formation draws the outside water and the street down ever faster."""
    s.change(s.ramp(28, 2), W1=-1.4, G1=7, G2=9, G3=5)


@site("metro", 5, 6, "IPC")
def old_borehole_blows(s):
    """The aquifer bursts up an ungrouted borehole: its pressure falls as the floor lifts."""
    s.change(s.ramp(4), P1=-15, C1=5)


@site("cantilever", 2, 20, "ITW")
def main_bursts(s):
    """A burst main floods the silt behind a wall that was designed dry."""
    s.change(s.ramp(7), W1=17)
    s.move(s.ramp(5, 1.5), 9, s.profile({0: 1, 9: 0}))


@site("anchored", 4, 18, "ILGT")
def spoil_heap_grows(s):
    """Spoil is heaped unrecorded behind the wall, which leans further with each day's tipping."""
    s.move(s.ramp(10, 1.2), 12, s.profile({0: 1, 15: 0}), L1=160, L2=130, L3=70, G1=4)


@site("metro", 5, 2, "ILG", scale=1.7)
def surveys_are_invented(s):
    """For two lifts the surveyor has copied an old profile with a little jitter, as loads and ground move."""
    s.move(s.ramp(12, 1.3), 8, s.bulge(16), L4=600)
    old = s.ago <= 25
    s["I1"][old] = s["I1"][old][0] + s.rng.normal(0, 0.04, s["I1"][old].shape)


@site("metro", 5, 8, "IG", scale=3.2)
def centimetres_as_millimetres(s):
    """A wall at its limit is reported in centimetres, and seems to move far less than the street settles."""
    s["I1"] *= 0.1
    s.alarms["settlement_limit_mm"] = 50


@site("metro", 5, 20, "IL", scale=1.5)
def readings_stop_on_a_rise(s):
    """The wall had begun to speed up when the readings stopped, nine days ago."""
    s.move(s.ramp(17, 2, until=9), 5, s.bulge(16), L4=350)
    s.is_read &= s.ago >= 9


@site("cantilever", 2, 42, "IT", scale=1.0)
def ratchets_with_rain(s):
    """Each storm leaves the cantilever further out than the last, though it rests between them."""
    for ago, mm in ((33, 1.5), (23, 2.5), (13, 4), (5, 6.5)):
        s.move(s.ramp(ago, until=ago - 3), mm, s.profile({0: 1, 10: 0}))


@site("metro", 5, 10, "IL", scale=1.4)
def strut_cut_before_slab(s):
    """The third strut is cut to make room, with no slab cast and nothing recorded."""
    load = s["L3"][-5]
    s["L3"] *= 1 - 0.99 * s.step(4)
    s.move(s.step(4, 3), 5, s.bulge(8.5), L2=0.6 * load, L4=0.6 * load)


@site("metro", 4, 3, "ILG", scale=1.4)
def strut_never_bears(s):
    """The third strut was never packed, so a whole lift was dug on the one above."""
    s["L3"] *= 0.03
    s.move(s.ramp(11), 7, s.bulge(11, 5), L2=1100)


@site("river", 3, 14, "I", scale=1.3)
def hinge_forms(s):
    """A badly lapped cage yields, and the profile folds sharply at one depth."""
    s.move(s.ramp(12, 1.2), 10, s.profile({6: 0, 10: 1, 14: 0}))


@site("metro", 5, 15, "ILC")
def king_post_punches(s):
    """A column that had been rising sinks under a crane deck, and drags the struts down with it."""
    s.change(s.ramp(10, 1.5), C1=-12, L2=-90, L3=-120)


@site("river", 3, 20, "ILT")
def pit_sways(s):
    """An embankment on the far side pushes the whole frame over, and this wall back into its ground."""
    s.move(s.ramp(15, 1.5), -10, s.profile({0: 1, 6: 0.7, 16: 0}), L1=650, L2=450)


@site("river", 3, 30, "G", every=3, has_wall=False)
def void_under_street(s):
    """A neighbour's levelling, with no wall described, shows one point sinking faster at every visit."""
    s.change(s.ramp(24, 2.5), G2=15, G1=3)


@site("cantilever", 2, 30, "T", has_wall=False, scale=0.8)
def crest_creeps_to_failure(s):
    """A single prism's inverse velocity points to a collapse in five days."""
    s.change(np.log(30 / (np.minimum(s.ago, 25) + 5)), T1=9)


@site("metro", 5, 18, "L", has_wall=False)
def struts_unzip(s):
    """With load cells alone, one level fails, and the next takes its load and begins to fail too."""
    s["L4"] *= 1 - 0.7 * s.step(6, 1)
    s.change(s.step(6, 1), L3=700)
    s.change(s.ramp(2), L3=-600, L2=450)


@site("anchored", 4, 22, "IG")
def casing_pinched(s):
    """The casing kinks until the probe cannot pass, and the short surveys since then look calm."""
    s.move(s.ramp(18, 1.5), 11, s.profile({13: 1, 15: 0}))
    short = s.ago < 7
    s["I1"][short] -= s["I1"][short, 13:14] - s["I1"][-8, 13]
    s["I1"][short, 14:] = np.nan


@site("anchored", 4, 50, "LT", every=2)
def ice_lenses_load_anchors(s):
    """Silt freezes behind a shut site, and the anchors gain load without pause toward their limit."""
    s.move(s.ramp(26), 13, s.profile({0: 1, 14: 0}), L1=320, L2=260, L3=150)


@site("metro", 4, 30, "IG", scale=1.4)
def moves_over_shutdown(s):
    """The first surveys after a shutdown find that a wall at rest has moved, and is moving still."""
    s.move(s.ramp(15, 1.5), 11, s.bulge(14, 6))
    s.is_read &= (s.ago > 14) | (s.ago < 3)
    s.note(14, 3, "holiday")


@site("metro", 5, 26, "ILG")
def diary_is_no_excuse(s):
    """The next bay's digging ended twelve days ago, but the movement blamed on it grows still."""
    s.move(s.ramp(18, 1.8), 12, s.bulge(17, 6), L4=450)
    s.note(18, 12, "excavation")


@site("metro", 3, 7, "ILG", scale=4.2, lag=8)
def clay_far_weaker(s):
    """With two lifts still to dig, the wall has moved four times the design's figure."""
    s.move(s.ramp(15), 3, s.bulge(12, 6))


@site("river", 3, 30, "IG", scale=2.0)
def readings_are_trimmed(s):
    """Whenever the moving wall nears its amber level the report is scaled back, but the street sinks on."""
    s.move(s.ramp(28), 22, s.bulge(11, 6))
    for ago in (15, 8, 2):
        s["I1"][s.ago <= ago] *= 0.84
