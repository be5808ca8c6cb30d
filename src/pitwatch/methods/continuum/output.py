"""What both continuum models work out alike from their nodes."""

import numpy as np

from pitwatch.methods.arrays import Floats, Ints


def shear_from(depths_m: Floats, moment: Floats, support_force: Floats, support_nodes: Ints) -> Floats:
    """The shear force along the wall, as the slope of the moment. At a support it is the greater side.

    The soil's nodal forces are spread back along the wall. The first axis may hold derivatives, which follow
    the side of the first.
    """
    lengths_m = np.diff(depths_m)
    propped = support_force @ (support_nodes[:, None] <= np.arange(len(depths_m)))
    by_soil = np.diff(moment) / lengths_m - propped[..., :-1]
    share = lengths_m[:-1] / (lengths_m[:-1] + lengths_m[1:])
    shear = propped.copy()
    shear[..., 1:-1] += by_soil[..., :-1] + share * np.diff(by_soil)
    shear[..., -1] = 0.0
    above = shear - np.diff(propped, prepend=0)
    return np.where(np.abs(above[:1]) > np.abs(shear[:1]), above, shear)
