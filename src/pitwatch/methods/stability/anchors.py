"""A ground anchor's own ways to fail: too short a free length, pull-out, and the block that it holds."""

import math
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.stability.checks import KickOut
from pitwatch.methods.stability.ground import mean_values, physical, soil_values
from pitwatch.methods.wall.geometry import Anchorage, Support, Wall
from pitwatch.methods.wall.pressures import Coefficients, faces

# JGJ 120's free length beyond the wedge.
CLEARANCE_M = 1.5
STRIPS = 200
# By judgement: the uncertainty of a bond's resistance, and the error of the block's method.
BOND_LOG_SD = 0.2
BLOCK_LOG_SD = 0.1


class Anchors:
    """The geometry and resistances of the ground anchors of a wall that has one stage."""

    def __init__(self, wall: Wall) -> None:
        self._wall, self._coefficients = wall, Coefficients(wall.soils)
        self.wedge_foot_m = self._balance_depth_m()
        in_wedge = wall.soil_at(_middles(0, self.wedge_foot_m))
        phi_deg = np.array([soil.phi_deg.mean for soil in wall.soils])[in_wedge].mean()
        self._wedge_slope = math.tan(math.radians(45 - phi_deg / 2))
        self.block_foot_m = self._least_toe_m()

    def within_wedge_m(self, support: Support) -> float:
        """The anchor's length inside the active wedge.

        The wedge's plane rises at 45 + phi / 2 from the depth at which the net earth pressure is zero.
        """
        angle, height_m = math.radians(support.angle_deg), max(0.0, self.wedge_foot_m - support.depth_m)
        return height_m * self._wedge_slope / (math.cos(angle) + math.sin(angle) * self._wedge_slope)

    def pull_out_kn_per_m(self, support: Support, anchorage: Anchorage) -> float | None:
        """The pull-out resistance, less the share of the bond that lies inside the active wedge and
        moves with it.
        """
        if not (anchorage.pull_out_kn_per_m and anchorage.bond_length_m):
            return anchorage.pull_out_kn_per_m
        lost_m = max(0.0, self.within_wedge_m(support) - anchorage.free_length_m)
        return anchorage.pull_out_kn_per_m * max(0.0, 1 - lost_m / anchorage.bond_length_m)

    def pulls_on_block(self, other: Support, support: Support) -> bool:
        """Whether the other's bond is centred in this anchor's block, or in the active wedge behind that."""
        own, theirs = bond_centre_m(support), bond_centre_m(other)
        if not (own and theirs):
            return False
        if theirs[0] > own[0]:
            return theirs[1] <= own[1] - (theirs[0] - own[0]) / self._wedge_slope
        return theirs[1] <= self.block_foot_m + (own[1] - self.block_foot_m) * theirs[0] / own[0] + 1e-9

    def block(self, support: Support, centre_m: tuple[float, float]) -> tuple[float, float]:
        """The anchored block's resistance at mean values, and the standard deviation of its logarithm.

        That combines the method's error with the effect of one standard deviation of each soil value.
        """
        means, swings = mean_values(self._wall), np.diag([value.sd for value in soil_values(self._wall)])
        forces = self.block_kn_per_m(support, centre_m, np.vstack([means, means + swings, means - swings]))
        above, below = np.split(forces[1:], 2)
        cov = min(1.0, float(np.linalg.norm(above - below)) / 2 / max(forces[0], 1e-9))
        return float(forces[0]), math.hypot(cov, BLOCK_LOG_SD)

    def block_kn_per_m(self, support: Support, centre_m: tuple[float, float], values: Floats) -> Floats:
        """Kranz's horizontal anchor force at which the block slides, for rows of soil values.

        Its base rises at t from the wall's foot to the bond's centre. With f = tan(phi - t) for each strip,

            A (1 + f tan a) = Ea - E1 - f Ea tan d + sum(W f + (c l - U tan phi) cos phi / cos(phi - t))

        Ea is the active thrust on the wall, E1 that on the block's back, a the anchor's angle and d the
        wall's friction. W is a strip's total weight, l its base and U the water's force on that.
        """
        (reach_m, bond_m), foot_m = centre_m, self.block_foot_m
        unit_weight, c, phi = physical(values)
        limits = self._coefficients.at(c, phi)
        on_wall, on_back, base = (
            faces(self._wall, 0, _middles(*ends))[0] for ends in ((0, foot_m), (0, bond_m), (foot_m, bond_m))
        )
        active_kpa = on_wall.active_kpa(limits, unit_weight)
        tan_delta = np.tan(self._coefficients.friction_share * phi)[:, on_wall.soil]
        friction = foot_m * ((active_kpa - on_wall.pore_kpa) * tan_delta).mean(axis=1)
        back_kpa = on_back.active_kpa(limits, unit_weight)
        thrust = foot_m * active_kpa.mean(axis=1) - bond_m * back_kpa.mean(axis=1)

        rise, phi = math.atan2(foot_m - bond_m, reach_m), phi[:, base.soil]
        # A base that falls away from the wall could not be climbed at all, which the formula does not know.
        slack = np.minimum(phi - rise, math.radians(80))
        side, depths_m = base.side, _middles(foot_m, bond_m)
        weight_kpa = unit_weight @ base.thickness_m + side.added_kpa(depths_m)
        # A load that would steady the block may not be there.
        loads_kpa = self._strip_kpa(_middles(0, reach_m))
        weight_kpa = weight_kpa + np.where(slack < 0, loads_kpa, -side.surcharge_kpa)
        grip_kpa = c[:, base.soil] * base.cohesion_multiple - base.pore_kpa * np.tan(phi)
        held_kpa = weight_kpa * np.tan(slack) + grip_kpa * np.cos(phi) / np.cos(slack) / math.cos(rise)
        tan_slack = np.tan(slack).mean(axis=1)
        lean = np.maximum(0.1, 1 + tan_slack * math.tan(math.radians(support.angle_deg)))
        return np.maximum(0.0, thrust - friction * tan_slack + reach_m * held_kpa.mean(axis=1)) / lean

    def _strip_kpa(self, distances_m: Floats) -> Floats:
        load_kpa = np.zeros(len(distances_m))
        for each in self._wall.stages[0].strips:
            load_kpa += each.pressure_kpa * (
                np.abs(distances_m - each.distance_m - each.width_m / 2) < each.width_m / 2
            )
        return load_kpa

    def _balance_depth_m(self) -> float:
        """The deepest point of the wall at which the active pressure still exceeds the passive."""
        depths_m = np.linspace(self._wall.stages[0].floor_m, self._wall.length_m, STRIPS)
        behind, in_front = faces(self._wall, 0, depths_m)
        limits = self._coefficients.at_means()
        return float(
            depths_m[(behind.active_kpa(limits) > in_front.passive_kpa(limits))[0]].max(initial=depths_m[0])
        )

    def _least_toe_m(self) -> float:
        """The toe of the shortest wall that would not kick out. Any more bends, and takes no block along."""
        short_m, long_m = self._wall.stages[0].floor_m, self._wall.length_m
        means = mean_values(self._wall)[None]
        while long_m - short_m > 0.05:
            middle_m = (short_m + long_m) / 2
            stands = KickOut(replace(self._wall, length_m=middle_m), 0).margin(means)[0] >= 0
            short_m, long_m = (short_m, middle_m) if stands else (middle_m, long_m)
        return min(self._wall.length_m, max(long_m, self.wedge_foot_m))


def bond_centre_m(support: Support) -> tuple[float, float] | None:
    """The distance behind the wall and the depth of the bond's centre. None if no bond length is given."""
    if not (support.anchorage and support.anchorage.bond_length_m):
        return None
    along_m = support.anchorage.free_length_m + support.anchorage.bond_length_m / 2
    angle = math.radians(support.angle_deg)
    return along_m * math.cos(angle), support.depth_m + along_m * math.sin(angle)


def _middles(start: float, end: float) -> Floats:
    return start + (end - start) * (np.arange(STRIPS) + 0.5) / STRIPS
