"""A soil as a material of the hardening model. What is not given comes from rules of thumb."""

import math
from dataclasses import dataclass, replace

from pitwatch.methods.continuum.ground import default_poisson
from pitwatch.methods.hardening.points import UNDRAINED_POISSON, Material, fitted_cap
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.stability.ground import SAND_PHI_DEG

UNLOADING_POISSON = 0.2
# By judgement: undrained E50 and G0 for each kPa of su, and su for each blow.
E50_PER_SU, G0_PER_SU = 300.0, 900.0
SU_PER_BLOW_KPA = 5.0
# The compression modulus of a soft to firm clay, where nothing else is known.
ASSUMED_ES_MPA = 4.0
USUAL_FRICTION_SHARE, USUAL_ADHESION = 2 / 3, 0.5


@dataclass(frozen=True)
class Moduli:
    """A soil's moduli in MPa, at 100 kPa or, if they are from su, at the soil's top.

    From `e_mpa` alone the soil is Mohr-Coulomb, and E50 is E.
    """

    source: str
    e50: Uncertain
    eoed: float
    eur: float
    g0: float
    exponent: float
    gamma_07: float
    dilation_deg: float = 0.0

    @property
    def key(self) -> str:
        """The key of the project file that sets the size of these moduli."""
        return "e_mpa" if self.source == "e_mpa" else "e50_mpa"


def is_total_stress(soil: Soil) -> bool:
    """Whether the soil is analysed as undrained: its water is `combined`, or its phi is zero."""
    return not soil.separate_water or soil.phi_deg.mean == 0


def _sand(source: str, density: float) -> Moduli:
    """Brinkgreve, Engin and Engin (2010), from the relative density."""
    d = min(1.0, max(0.15, density))
    return Moduli(
        source,
        Uncertain(60 * d),
        60 * d,
        180 * d,
        60 + 68 * d,
        0.7 - d / 3.2,
        (2 - d) * 1e-4,
        max(0.0, 12.5 * d - 2),
    )


def _clay(source: str, es_mpa: float) -> Moduli:
    """Ratios to the compression modulus, recalled from practice in Shanghai."""
    eoed = 0.9 * es_mpa
    return Moduli(source, Uncertain(1.2 * eoed), eoed, 7 * eoed, 28 * eoed, 0.8, 2e-4)


def _by_rule(soil: Soil) -> Moduli:
    known, phi_deg = soil.hardening, soil.phi_deg.mean
    is_sand = phi_deg >= SAND_PHI_DEG and not is_total_stress(soil)
    if known.relative_density is not None:
        return _sand("relative_density", known.relative_density)
    if known.spt_n and is_sand:
        # Skempton's (1986) N = 60 D^2.
        return _sand("spt_n", math.sqrt(known.spt_n / 60))
    if known.es_mpa:
        e50 = known.es_mpa
        sand = Moduli("es_mpa", Uncertain(e50), e50, 4 * e50, 60 + 68 * min(1, e50 / 60), 0.5, 2e-4)
        return sand if is_sand else _clay("es_mpa", e50)
    if phi_deg == 0:
        e50 = E50_PER_SU * max(soil.c_kpa.mean, 0.1) / 1000
        return Moduli("su", Uncertain(e50), e50, 3 * e50, e50 * G0_PER_SU / E50_PER_SU, 0.0, 2e-4)
    if known.spt_n:
        return _clay("spt_n", 0.15 * SU_PER_BLOW_KPA * known.spt_n)
    # The same authors' phi = 28 + 12.5 D, with a loose sand as the least.
    return _sand("phi", max(0.25, (phi_deg - 28) / 12.5)) if is_sand else _clay("none", ASSUMED_ES_MPA)


def moduli_of(soil: Soil) -> Moduli:
    """The soil's hardening moduli. Any that is given sets the size of the rest, in the usual ratios."""
    known = soil.hardening
    rule = _by_rule(soil if not (known.e50_mpa or known.eoed_mpa or known.eur_mpa) else soil.drained or soil)
    others = (known.eoed_mpa, rule.eoed), (known.eur_mpa, rule.eur)
    implied = (Uncertain(rule.e50.mean * given / usual) for given, usual in others if given)
    e50 = known.e50_mpa or next(implied, None)
    dilation_deg = known.dilation_deg
    if not e50 and soil.e_mpa and not known.g0_mpa:
        return Moduli("e_mpa", soil.e_mpa, 0.0, soil.e_mpa.mean, 0.0, 0.0, rule.gamma_07, dilation_deg or 0.0)
    size = e50.mean / rule.e50.mean if e50 else 1.0
    eur = max(known.eur_mpa or size * rule.eur, 2 * size * rule.e50.mean)
    exponent = 0.8 if e50 and rule.source == "su" else rule.exponent
    return Moduli(
        "given" if e50 else rule.source,
        e50 or rule.e50,
        known.eoed_mpa or size * rule.eoed,
        eur,
        known.g0_mpa or rule.g0 * eur / rule.eur,
        exponent if known.stress_exponent is None else known.stress_exponent,
        known.gamma_07 or rule.gamma_07,
        rule.dilation_deg if dilation_deg is None else dilation_deg,
    )


def normal_k0(soil: Soil) -> float:
    """K0 = 1 - sin phi, for a normally consolidated soil."""
    return 1 - math.sin(math.radians(soil.phi_deg.mean))


def material_of(soil: Soil, moduli: Moduli) -> tuple[Material, bool]:
    """The soil as a material at mean values, and whether its cap gives both its Eoed and its K0.

    In total stress only the shear moduli count.
    """
    phi, e50_kpa, eur_kpa = math.radians(soil.phi_deg.mean), 1000 * moduli.e50.mean, 1000 * moduli.eur
    is_plain = moduli.source == "e_mpa"
    poisson = soil.poisson.mean if soil.poisson else default_poisson(soil) if is_plain else UNLOADING_POISSON
    if is_total_stress(soil):
        same_shear = 1.0 if moduli.source == "su" else (1 + UNDRAINED_POISSON) / (1 + poisson)
        hardening = (0.0 if is_plain else same_shear * e50_kpa, 0.0, 1000 * moduli.g0, moduli.gamma_07)
        return Material(same_shear * eur_kpa, UNDRAINED_POISSON, 0.0, 0.0, *hardening), True
    plain = Material(
        eur_kpa, min(poisson, UNDRAINED_POISSON), phi, min(phi, math.radians(moduli.dilation_deg))
    )
    if is_plain:
        return plain, True
    material = replace(
        plain, e50_kpa=e50_kpa, exponent=moduli.exponent, g0_kpa=1000 * moduli.g0, gamma_07=moduli.gamma_07
    )
    m, h_kpa, is_reached = fitted_cap(material, 1000 * moduli.eoed, normal_k0(soil), soil.c_kpa.mean)
    return replace(material, cap_m=m, cap_h_kpa=h_kpa), is_reached


def interface_strength(soil: Soil) -> tuple[float, float]:
    """The wall's friction as a share of tan(phi), and its adhesion as a share of c or su."""
    phi = math.radians(soil.phi_deg.mean)
    delta = (
        USUAL_FRICTION_SHARE * phi if soil.wall_friction_deg is None else math.radians(soil.wall_friction_deg)
    )
    friction = min(1.0, math.tan(delta) / math.tan(phi)) if phi else USUAL_ADHESION
    return friction, friction if soil.wall_adhesion is None else soil.wall_adhesion
