import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pitwatch.methods.hardening import law as columns
from pitwatch.methods.hardening.points import Material, fitted_cap, law_at, points_of, principal_kpa, state_at
from studies.measuring.element_tests import Sample
from studies.sites.folders import REFERENCES
from tests.field_data import needs_references

SAND = Material(90e3, 0.2, math.radians(35), 0.0, 30e3, 0.5)
# The values of numgeo's two examples.
TILL = Material(25750, 0.29, math.radians(28), math.radians(6), 8500, 0.7, 60e3, 3e-4, 0.5145, 9866)
HOSTUN = Material(90e3, 0.25, math.radians(42), math.radians(16), 0.55 * 65500, 0.55, 0.0, 2e-4, 1.46, 72028)


@pytest.mark.parametrize("cell_kpa", [50, 400])
def test_a_triaxial_test_follows_the_hyperbola_and_unloads_at_eur(cell_kpa):
    sample, scale, qf = (
        Sample(SAND, 0, cell_kpa, cell_kpa),
        math.sqrt(cell_kpa / 100),
        cell_kpa * (math.tan(math.radians(62.5)) ** 2 - 1),
    )
    for share in (0.2, 0.5, 0.9):
        strain = share * qf * 1.1 / (2 * 30e3 * scale) / (1 - 0.9 * share)
        loaded_kpa, _ = sample.strain_to(strain)
        assert loaded_kpa - cell_kpa == pytest.approx(share * qf, rel=1e-6)
    assert loaded_kpa - sample.strain_to(strain - 5e-4)[0] == pytest.approx(5e-4 * 90e3 * scale)
    assert sample.strain_to(0.3)[0] - cell_kpa == pytest.approx(qf)


@pytest.mark.parametrize(
    ("soil", "c_kpa", "eoed_kpa", "k0"), [(SAND, 0, 30e3, 0.43), (replace(TILL, g0_kpa=0), 6, 6150, 0.8)]
)
def test_the_fitted_cap_gives_eoed_and_k0_in_an_oedometer(soil, c_kpa, eoed_kpa, k0):
    m, h_kpa, is_reached = fitted_cap(soil, eoed_kpa, k0, c_kpa)
    vertical, lateral = Sample(replace(soil, cap_m=m, cap_h_kpa=h_kpa), c_kpa, 100, 100 * k0).strain_to(
        1e-5, oedometer=True
    )
    assert is_reached
    assert ((vertical - 100) / 1e-5, (lateral - 100 * k0) / (vertical - 100)) == pytest.approx(
        (eoed_kpa, k0), rel=0.01
    )


def test_the_cap_is_numgeos_and_falls_back_where_none_will_do():
    assert fitted_cap(HOSTUN, 30e3, 0.4)[:2] == pytest.approx((1.46, 72028), rel=0.01)
    m, h_kpa, is_reached = fitted_cap(SAND, 200e3, 0.43)
    assert not is_reached and m > 0 and 0 < h_kpa < np.inf


def test_small_strains_lose_a_share_of_g0_at_gamma_07():
    soil = replace(SAND, e50_kpa=0.0, g0_kpa=300e3, gamma_07=1e-4)
    points = points_of([soil], np.zeros(1, int), np.full(1, 1e4), np.ones(1))
    state, stress = state_at(points, np.array([[100.0, 100, 100, 0]])), np.zeros((1, 4))
    for gamma, share in ((1e-7, 1.0), (1e-4 * 2 / math.sqrt(3), 0.7)):
        columns.update(
            law_at(points, state), state, np.array([[0, 0, 0, gamma]]), False, stress, np.zeros((1, 5))
        )
        assert stress[0, 3] / gamma == pytest.approx(share * 300e3, rel=0.01)


@needs_references
def test_two_triaxial_tests_of_another_program():
    till, sand = (
        pd.read_csv(REFERENCES / "hardening" / f"{name}-triaxial.csv") for name in ("till", "hostun")
    )
    for sample, strains, q_kpa, share in (
        (Sample(TILL, 6), till.axial_strain, till.q_kpa, 0.05),
        (Sample(HOSTUN, 0), sand.axial_strain, sand.axial_stress_kpa - sand.radial_stress_kpa, 0.08),
    ):
        assert [sample.strain_to(each)[0] - 100 for each in strains] == pytest.approx(list(q_kpa), rel=share)


@pytest.mark.parametrize(
    "soil", [TILL, HOSTUN, replace(SAND, e50_kpa=0.0), replace(SAND, phi=0.0, poisson=0.495)]
)
def test_any_strain_path_stays_admissible_and_turns_with_the_axes(soil):
    rng, count = np.random.default_rng(0), 400
    points = points_of([soil], np.zeros(count, int), np.full(count, 8.0), np.ones(count))
    state, stress, turned = state_at(points, np.tile([60.0, 60, 60, 0], (count, 1))), *np.zeros((2, count, 4))
    first = state.copy()
    for step in range(12):
        strain = rng.standard_normal((count, 4)) * [1, 1, 0, 1] * 10 ** rng.uniform(-5, -2, (count, 1))
        law = law_at(points, state)
        columns.update(law, state, strain, True, stress, np.zeros((count, 5)))
        major, minor = principal_kpa(stress)
        assert (major - minor <= law[:, columns.QF_AT_ZERO] + law[:, columns.QF_SLOPE] * minor + 1e-6).all()
        assert soil.phi == 0 or (minor >= -1e-9).all()
        if step == 0:
            columns.update(law, first, strain[:, [1, 0, 2, 3]].copy(), False, turned, np.zeros((count, 5)))
            assert turned[:, [1, 0, 2, 3]] == pytest.approx(stress, abs=1e-6)
