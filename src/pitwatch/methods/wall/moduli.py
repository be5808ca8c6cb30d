"""Each soil's spring modulus: as given, or from what is known of it."""

from typing import NamedTuple

from pitwatch.methods.soil.values import Soil, Uncertain, default_m_kn_m4
from pitwatch.methods.wall.geometry import Wall

# A rule of thumb for walls in clay, in kN/m3 for each kPa of su. Practice runs from about 100 to 500.
SUBGRADE_PER_SU = 250.0


class Modulus(NamedTuple):
    """A soil's spring modulus, with its kind and its source."""

    key: str
    """`m_kn_m4` grows with depth below the ground on its side; `subgrade_kn_m3` does not."""
    value: Uncertain
    source: str
    """`given`, or what it was estimated from: `e`, `su` or `c_phi`. From su, it rises as su does."""


def spring_modulus(wall: Wall, soil: Soil) -> Modulus:
    """The soil's spring modulus as given, or else estimated from E, from su, or from c and phi.

    E is used only for two-sided springs and undrained soil. The last resort is the m of JGJ 120.
    """
    if soil.subgrade_kn_m3:
        return Modulus("subgrade_kn_m3", soil.subgrade_kn_m3, "given")
    if soil.m_kn_m4:
        return Modulus("m_kn_m4", soil.m_kn_m4, "given")
    known = soil.hardening
    e_mpa = known.eoed_mpa or next((each.mean for each in (soil.e_mpa, known.e50_mpa) if each), None)
    if e_mpa and (wall.two_sided or soil.rise):
        return Modulus("subgrade_kn_m3", Uncertain(schmitt_kn_m3(e_mpa, wall.ei_knm2_per_m)), "e")
    if soil.rise or (wall.two_sided and soil.phi_deg.mean == 0 < soil.c_kpa.mean):
        return Modulus("subgrade_kn_m3", Uncertain(SUBGRADE_PER_SU * soil.c_kpa.mean), "su")
    return Modulus("m_kn_m4", Uncertain(default_m_kn_m4(soil.c_kpa.mean, soil.phi_deg.mean)), "c_phi")


def schmitt_kn_m3(e_mpa: float, ei_knm2_per_m: float) -> float:
    """k = 2.1 E^(4/3) / EI^(1/3) (Schmitt 1995): a stiffer wall loads more ground, and so finds it softer."""
    return float(2.1 * (1000 * e_mpa) ** (4 / 3) / ei_knm2_per_m ** (1 / 3))
