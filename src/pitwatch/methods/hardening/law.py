"""Hardening Soil at one point, compiled. Compression is positive; vectors are (x, z, out of plane, shear).

    shear:  2q / (Ei (1 - q/qa)) - 2q / Eur = gamma_p,  q = s1 - s3 <= qf,  qa = qf / Rf
    cap:    (q / M)^2 + (p + a)^2 = (pc + a)^2,  with von Mises' q

After Schanz, Vermeer and Bonnier (1999), with the bricks of Cudny and Truty (2020) for small strains. Moduli
and dilatancy are those at the start of a step, which makes the return to the shear surface a quadratic. With
no hardening it is Mohr-Coulomb, and with no friction Tresca.
"""

import math

from pitwatch.methods.arrays import Floats
from pitwatch.methods.compiling import compiled

BRICKS = 10
CAP_ITERATIONS = 12

# A point's constants in one step. Each brick adds BRICK_SHEAR while its string is slack.
(
    SHEAR,
    BRICK_SHEAR,
    BULK_RATIO,
    TWO_OVER_EI,
    TWO_OVER_EUR,
    QF_AT_ZERO,
    QF_SLOPE,
    QA_RATIO,
    SIN_DILATION,
    ATTRACTION,
    CAP_SHAPE,
    CAP_MODULUS,
    HARDENING_POWER,
    LEAST_STRESS,
    STRINGS,
) = range(15)
LAW_COLUMNS = STRINGS + BRICKS
# A point's state: four stresses, then these, then three components of each brick's lag behind the strain.
GAMMA_P, CAP_PRESSURE, LEAST_SHEAR_RATIO, LAGS = 4, 5, 6, 7
STATE_COLUMNS = LAGS + 3 * BRICKS


@compiled
def _multiplier(
    law: Floats, i: int, q: float, fall: float, s3: float, rise: float, gamma_p: float, rate: float
) -> float:
    """The plastic shear that brings q - fall x onto the surface, as s3 + rise x and gamma_p + rate x grow."""
    qf, qf_rise = law[i, QF_AT_ZERO] + law[i, QF_SLOPE] * s3, law[i, QF_SLOPE] * rise
    least = max(0.0, (q - qf) / (fall + qf_rise))
    first = law[i, TWO_OVER_EI]
    if first == 0.0 or least * fall >= q:
        return least
    qa, qa_rise = qf * law[i, QA_RATIO], qf_rise * law[i, QA_RATIO]
    gap, gap_rise = qa - q, qa_rise + fall
    strain, strain_rise = law[i, TWO_OVER_EUR] * q + gamma_p, rate - law[i, TWO_OVER_EUR] * fall
    a2 = -first * fall * qa_rise - strain_rise * gap_rise
    a1 = first * (q * qa_rise - fall * qa) - strain * gap_rise - strain_rise * gap
    a0 = first * q * qa - strain * gap
    if (a2 * least + a1) * least + a0 <= 0.0:
        return least
    root = math.sqrt(max(0.0, a1 * a1 - 4 * a2 * a0))
    return 2 * a0 / (root - a1) if a1 < 0.0 else -(a1 + root) / (2 * a2)


@compiled
def _to_shear_surface(
    law: Floats,
    i: int,
    s1: float,
    s2: float,
    s3: float,
    shear: float,
    bulk: float,
    gamma_p: float,
    rate: float,
) -> tuple[float, float, float, float]:
    """To a face of the hexagon, else to an edge or the apex. Returns the stresses and the plastic shear."""
    sin = law[i, SIN_DILATION]
    swell = (bulk - 2 * shear / 3) * sin
    down, up = shear * (1 - sin), shear * (1 + sin)
    x = _multiplier(law, i, s1 - s3, down + up, s3, up + swell, gamma_p, rate)
    if (s2 - s3) < x * up and (s2 - s3) * down <= (s1 - s2) * up:
        s2 = s3 = (s2 + s3) / 2
        x = _multiplier(law, i, s1 - s3, down + up / 2, s3, up / 2 + swell, gamma_p, rate)
        s1, s2, s3 = s1 - x * down, s2 + x * up / 2, s3 + x * up / 2
    elif (s1 - s2) < x * down:
        s1 = s2 = (s1 + s2) / 2
        x = _multiplier(law, i, s1 - s3, down / 2 + up, s3, up + swell, gamma_p, rate)
        s1, s2, s3 = s1 - x * down / 2, s2 - x * down / 2, s3 + x * up
    else:
        s1, s3 = s1 - x * down, s3 + x * up
    if s1 < s3 - 1e-9:
        return -law[i, ATTRACTION], -law[i, ATTRACTION], -law[i, ATTRACTION], x
    return s1 + x * swell, s2 + x * swell, s3 + x * swell, x


@compiled
def _returned(
    law: Floats, state: Floats, i: int, t1: float, t2: float, t3: float, shear: float
) -> tuple[float, float, float, float, float]:
    """The principal stresses, gamma_p and pc.

    For a given cap multiplier the cap only softens the two elastic moduli, so that one number is searched
    for.
    """
    bulk, gamma_p, pc = shear * law[i, BULK_RATIO], state[i, GAMMA_P], state[i, CAP_PRESSURE]
    ratio = min(state[i, LEAST_SHEAR_RATIO], shear / law[i, SHEAR])
    rate = ratio ** law[i, HARDENING_POWER] if ratio > 1.0 + 1e-9 else 1.0
    s1, s2, s3, x = _to_shear_surface(law, i, t1, t2, t3, shear, bulk, gamma_p, rate)
    shape, a, modulus = law[i, CAP_SHAPE], law[i, ATTRACTION], rate * law[i, CAP_MODULUS]
    mean, cap, cap_before, excess_before, pushed = (t1 + t2 + t3) / 3, 0.0, 0.0, 0.0, 0.0
    for iteration in range(CAP_ITERATIONS if modulus > 0.0 else 0):
        p, q_squared = (s1 + s2 + s3) / 3 + a, shape * ((s1 - s2) ** 2 + (s2 - s3) ** 2 + (s1 - s3) ** 2) / 2
        size, pushed = math.sqrt(q_squared + p * p), 2 * cap * p * modulus
        excess = size - (pc + a + pushed)
        if iteration == 0:
            if excess <= 0.0:
                break
            slope = (6 * shear * shape * q_squared + 2 * bulk * p * p) / size + 2 * modulus * p
        elif abs(excess) < 1e-7 * size or excess == excess_before:
            break
        else:
            slope = (excess_before - excess) / (cap - cap_before)
        cap_before, excess_before, cap = cap, excess, max(cap / 2, cap + excess / slope)
        along, across = 1 / (1 + 2 * bulk * cap), 1 / (1 + 6 * shear * shape * cap)
        centre = (mean + a) * along - a - mean * across
        s1, s2, s3, x = _to_shear_surface(
            law,
            i,
            centre + across * t1,
            centre + across * t2,
            centre + across * t3,
            shear * across,
            bulk * along,
            gamma_p,
            rate,
        )
    least = law[i, LEAST_STRESS]
    return max(least, s1), max(least, s2), max(least, s3), gamma_p + rate * x, pc + pushed


@compiled
def _secant_shear(
    law: Floats, state: Floats, i: int, a: float, b: float, c: float, keep: bool
) -> tuple[float, int]:
    """Over a deviatoric strain whose length is sqrt(1.5 e:e); and how many strings end slack."""
    squared, slack, slack_share = a * a + b * b + c * c, 0, 0.0
    if law[i, BRICK_SHEAR] == 0.0 or squared < 1e-30:
        return law[i, SHEAR] + BRICKS * law[i, BRICK_SHEAR], BRICKS
    for brick in range(BRICKS):
        j = LAGS + 3 * brick
        x, y, z = state[i, j] + a, state[i, j + 1] + b, state[i, j + 2] + c
        length = x * x + y * y + z * z
        if length > law[i, STRINGS + brick] ** 2:
            shrink = law[i, STRINGS + brick] / math.sqrt(length)
            x, y, z = shrink * x, shrink * y, shrink * z
        else:
            slack += 1
        slack_share += (x - state[i, j]) * a + (y - state[i, j + 1]) * b + (z - state[i, j + 2]) * c
        if keep:
            state[i, j], state[i, j + 1], state[i, j + 2] = x, y, z
    return law[i, SHEAR] + law[i, BRICK_SHEAR] * min(BRICKS, max(0.0, slack_share / squared)), slack


@compiled
def update(law: Floats, state: Floats, strain: Floats, keep: bool, stress: Floats, relaxed: Floats) -> None:
    """The stress after each point's strain since its state, which with `keep` moves on to there.

    `relaxed` gets the stress that yielding took off, and then the shear modulus of the trial.
    """
    for i in range(len(law)):
        if law[i, SHEAR] == 0.0:
            continue
        ex, ez, ey, gamma = strain[i, 0], strain[i, 1], strain[i, 2], strain[i, 3]
        half_root = math.sqrt(3.0) / 2
        shear, slack = _secant_shear(
            law, state, i, half_root * (ex - ez), (ex + ez) / 2 - ey, half_root * gamma, keep
        )
        lame = shear * (law[i, BULK_RATIO] - 2 / 3) * (ex + ez + ey)
        tx, tz = state[i, 0] + lame + 2 * shear * ex, state[i, 1] + lame + 2 * shear * ez
        ty, tau = state[i, 2] + lame + 2 * shear * ey, state[i, 3] + shear * gamma
        centre, radius = (tx + tz) / 2, math.sqrt((tx - tz) ** 2 / 4 + tau * tau)
        high, low = centre + radius, centre - radius
        s1, s2, s3, gamma_p, pc = _returned(
            law, state, i, max(high, ty), min(high, max(low, ty)), min(low, ty), shear
        )
        high, low, out = (s2, s3, s1) if ty > high else (s1, s2, s3) if ty < low else (s1, s3, s2)
        scale = (high - low) / (2 * radius) if radius > 1e-12 else 0.0
        stress[i, 0] = (high + low) / 2 + scale * (tx - centre)
        stress[i, 1] = (high + low) / 2 + scale * (tz - centre)
        stress[i, 2], stress[i, 3] = out, scale * tau
        relaxed[i, 0], relaxed[i, 1] = tx - stress[i, 0], tz - stress[i, 1]
        relaxed[i, 2], relaxed[i, 3], relaxed[i, 4] = ty - out, tau - stress[i, 3], shear
        if keep:
            for j in range(4):
                state[i, j] = stress[i, j]
            state[i, GAMMA_P], state[i, CAP_PRESSURE] = gamma_p, pc
            ratio = 1 + slack * law[i, BRICK_SHEAR] / law[i, SHEAR]
            state[i, LEAST_SHEAR_RATIO] = min(state[i, LEAST_SHEAR_RATIO], ratio)
