"""Stiffness of walls and struts per metre run."""

import math


def diaphragm_ei_knm2_per_m(e_mpa: float, thickness_m: float) -> float:
    """The bending stiffness of a continuous wall: E t^3 / 12."""
    return 1000 * e_mpa * thickness_m**3 / 12


def sheet_ei_knm2_per_m(e_mpa: float, inertia_cm4_per_m: float) -> float:
    """The bending stiffness of sheet piles: E I, with I from the maker's table."""
    return 1000 * e_mpa * inertia_cm4_per_m * 1e-8


def pile_ei_knm2_per_m(e_mpa: float, diameter_m: float, spacing_m: float) -> float:
    """The bending stiffness of a row of round piles: E pi d^4 / (64 s)."""
    return 1000 * e_mpa * math.pi * diameter_m**4 / 64 / spacing_m


def pile_reaction_share(diameter_m: float, spacing_m: float) -> float:
    """JGJ 120's reacting width, 0.9 (1.5 d + 0.5) up to d = 1 m and 0.9 (d + 1) above, over the spacing."""
    width_m = 0.9 * (1.5 * diameter_m + 0.5 if diameter_m <= 1 else diameter_m + 1)
    return min(1.0, width_m / spacing_m)


def strut_stiffness_kn_m_per_m(e_mpa: float, area_m2: float, free_length_m: float, spacing_m: float) -> float:
    """The axial stiffness E A / (L s), where L runs from the wall to the point that does not move."""
    return 1000 * e_mpa * area_m2 / (free_length_m * spacing_m)
