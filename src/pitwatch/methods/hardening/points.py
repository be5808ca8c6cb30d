"""Soil at many points: its constants, the state that it starts from, and its law for the next step."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.hardening import law as columns

REFERENCE_KPA = 100.0
# Stiffness stops falling below this stress, so that the ground's surface has some.
LEAST_CONFINEMENT_KPA = 10.0
FAILURE_RATIO = 0.9
UNDRAINED_POISSON = 0.495
CAP_SHAPES = (0.4, 3.0)
# The cap gives at least this share of an oedometer's strain, where Eoed asks for less.
LEAST_CAP_SHARE = 0.05


@dataclass(frozen=True)
class Material:
    """Moduli are at the reference stress. With no E50 it is Mohr-Coulomb, and with no H it has no cap."""

    eur_kpa: float
    poisson: float
    phi: float
    dilation: float = 0.0
    e50_kpa: float = 0.0
    exponent: float = 0.0
    g0_kpa: float = 0.0
    gamma_07: float = 2e-4
    cap_m: float = 1.0
    cap_h_kpa: float = 0.0


class Points(NamedTuple):
    """Each field of `Material` by point, and what varies within a soil."""

    eur_kpa: Floats
    poisson: Floats
    phi: Floats
    dilation: Floats
    e50_kpa: Floats
    exponent: Floats
    g0_kpa: Floats
    gamma_07: Floats
    cap_m: Floats
    cap_h_kpa: Floats
    c_kpa: Floats
    stiffness: Floats
    """A multiple of every modulus; 0 where there is no soil."""


def points_of(materials: list[Material], index: Ints, c_kpa: Floats, stiffness: Floats) -> Points:
    """The constants at each integration point, from the index of its material."""
    by_field = {
        each.name: np.array([getattr(one, each.name) for one in materials], float)[index]
        for each in fields(Material)
    }
    return Points(**by_field, c_kpa=c_kpa, stiffness=stiffness)


def principal_kpa(stress: Floats) -> tuple[Floats, Floats]:
    """The greatest and the least principal stress at each point."""
    centre = (stress[:, 0] + stress[:, 1]) / 2
    radius = np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])
    return np.maximum(centre + radius, stress[:, 2]), np.minimum(centre - radius, stress[:, 2])


def law_at(points: Points, stress: Floats) -> Floats:
    """The columns that `law` takes, by the rules of numgeo's documentation. With a = c cot phi,

    moduli scale by ((s3 + a) / (100 + a))^m,  qf = 2 sin phi (s3 + a) / (1 - sin phi),  Ei = 2 E50 / (2 - Rf)
    """
    major, minor = principal_kpa(stress)
    sin_phi, sin_psi, has_friction = np.sin(points.phi), np.sin(points.dilation), points.phi > 0
    attraction = np.divide(points.c_kpa, np.tan(points.phi), out=np.zeros(len(minor)), where=has_friction)
    confined = (np.maximum(minor, LEAST_CONFINEMENT_KPA) + attraction) / (REFERENCE_KPA + attraction)
    scale = points.stiffness * confined**points.exponent
    hardens = (points.e50_kpa > 0) & (points.stiffness > 0)
    shear = points.eur_kpa / (2 * (1 + points.poisson))
    small = np.maximum(shear, points.g0_kpa)
    # Rowe's dilatancy, at the friction that is mobilised.
    mobilised = np.minimum(sin_phi, (major - minor) / np.maximum(major + minor + 2 * attraction, 1e-9))
    critical = (sin_phi - sin_psi) / (1 - sin_phi * sin_psi)
    rowe = np.maximum(0.0, (mobilised - critical) / (1 - mobilised * critical))

    law = np.zeros((len(minor), columns.LAW_COLUMNS))
    law[:, columns.SHEAR] = scale * shear
    law[:, columns.BRICK_SHEAR] = scale * (small - shear) / columns.BRICKS
    law[:, columns.BULK_RATIO] = 2 * (1 + points.poisson) / (3 * (1 - 2 * points.poisson))
    np.divide(2 - FAILURE_RATIO, scale * points.e50_kpa, out=law[:, columns.TWO_OVER_EI], where=hardens)
    np.divide(2, scale * points.eur_kpa, out=law[:, columns.TWO_OVER_EUR], where=hardens)
    law[:, columns.QF_AT_ZERO] = 2 * points.c_kpa * np.cos(points.phi) / (1 - sin_phi)
    law[:, columns.QF_SLOPE] = 2 * sin_phi / (1 - sin_phi)
    law[:, columns.QA_RATIO] = 1 / FAILURE_RATIO
    law[:, columns.SIN_DILATION] = np.where(hardens, rowe, sin_psi)
    law[:, columns.ATTRACTION] = attraction
    law[:, columns.CAP_SHAPE] = points.cap_m**-2
    law[:, columns.CAP_MODULUS] = scale * points.cap_h_kpa
    law[:, columns.HARDENING_POWER] = 1 + points.eur_kpa / (2 * np.where(hardens, points.e50_kpa, np.inf))
    # In total stress the pore water can pull.
    law[:, columns.LEAST_STRESS] = np.where(has_friction, 0.0, -np.inf)
    lost = (np.arange(columns.BRICKS) + 0.5) * ((1 - shear / small) / columns.BRICKS)[:, None]
    law[:, columns.STRINGS :] = 7 / 3 * points.gamma_07[:, None] * (1 / np.sqrt(1 - lost) - 1)
    return law


def mobilised_share(law: Floats, stress: Floats) -> Floats:
    """The share of the shear strength that is mobilised at each point: q over the q at failure."""
    major, minor = principal_kpa(stress)
    failure_kpa = law[:, columns.QF_AT_ZERO] + law[:, columns.QF_SLOPE] * minor
    return np.minimum(1.0, (major - minor) / np.maximum(failure_kpa, 1e-9))


def state_at(points: Points, stress: Floats, *earlier: Floats) -> Floats:
    """The state in which both yield surfaces just hold this stress and any earlier ones.

    Every string of the small-strain model is slack, so the soil starts at its stiffest.
    """
    state = np.zeros((len(stress), columns.STATE_COLUMNS))
    state[:, :4] = stress
    for each in (stress, *earlier):
        law, (major, minor) = law_at(points, each), principal_kpa(each)
        softened = law[:, columns.TWO_OVER_EI] / (1 - FAILURE_RATIO * mobilised_share(law, each))
        gamma_p = (major - minor) * (softened - law[:, columns.TWO_OVER_EUR])
        mean, attraction = each[:, :3].mean(axis=1), law[:, columns.ATTRACTION]
        q_squared = 1.5 * ((each[:, :3] - mean[:, None]) ** 2).sum(axis=1) + 3 * each[:, 3] ** 2
        pc = np.sqrt(q_squared * law[:, columns.CAP_SHAPE] + (mean + attraction) ** 2) - attraction
        state[:, columns.GAMMA_P] = np.maximum(state[:, columns.GAMMA_P], gamma_p)
        state[:, columns.CAP_PRESSURE] = np.maximum(state[:, columns.CAP_PRESSURE], pc)
    state[:, columns.LEAST_SHEAR_RATIO] = np.maximum(
        1.0, points.g0_kpa * 2 * (1 + points.poisson) / points.eur_kpa
    )
    return state


def fitted_cap(soil: Material, eoed_kpa: float, k0: float, c_kpa: float = 0.0) -> tuple[float, float, bool]:
    """M and H for which an oedometer at the reference stress has this Eoed and K0; and whether any do.

    For a unit rise of vertical stress, the cap must give the vertical strain that elasticity and shear
    hardening leave, and undo their lateral strain. The ratio of its two strains sets M, and their size H.
    """
    a, sin_phi, sin_psi = c_kpa / math.tan(soil.phi), math.sin(soil.phi), math.sin(soil.dilation)
    minor, q, p = k0 * REFERENCE_KPA + a, (1 - k0) * REFERENCE_KPA, (1 + 2 * k0) * REFERENCE_KPA / 3 + a
    scale = (minor / (REFERENCE_KPA + a)) ** soil.exponent
    first, elastic = (2 - FAILURE_RATIO) / (scale * soil.e50_kpa), 1 / (scale * soil.eur_kpa)
    share = FAILURE_RATIO * min(1.0, q * (1 - sin_phi) / (2 * sin_phi * minor))
    gamma_p = q * (first / (1 - share) - 2 * elastic)
    growth = gamma_p * (1 / REFERENCE_KPA - soil.exponent * k0 / minor)
    growth = max(0.0, growth + q * first * share / (1 - share) ** 2 * (1 / REFERENCE_KPA - k0 / minor))
    mobilised, critical = q / (q + 2 * minor), (sin_phi - sin_psi) / (1 - sin_phi * sin_psi)
    sin = max(0.0, (mobilised - critical) / (1 - mobilised * critical))
    vertical = 1 / eoed_kpa - elastic * (1 - 2 * soil.poisson * k0) - growth * (1 - sin) / 2
    lateral = growth * (1 + sin) / 4 - elastic * (k0 - soil.poisson * (1 + k0))
    volume, distortion = max(vertical + 2 * lateral, LEAST_CAP_SHARE / eoed_kpa), 2 / 3 * (vertical - lateral)
    wanted = math.sqrt(volume / max(distortion, 1e-30) * q / p)
    m = min(CAP_SHAPES[1], max(CAP_SHAPES[0], wanted))
    rise = (q * (1 - k0) / m**2 + p * (1 + 2 * k0) / 3) / math.hypot(q / m, p)
    return m, rise / volume / scale, m == wanted and volume == vertical + 2 * lateral
