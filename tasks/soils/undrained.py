"""Whether a soil is analysed with its undrained strength."""

import pandas as pd

from pitwatch.methods.soil.undrained import uses_su
from pitwatch.schemas.project.soils import Soil


def is_undrained(soil: Soil, lab: pd.DataFrame) -> bool:
    """`lab` holds this soil's results. A phi of 0 counts as no drained strength."""
    if soil.undrained is not None:
        return soil.undrained
    given = {key for key, value in soil if value is not None and (value or key != "phi_deg")}
    return uses_su(given, {"c_kpa": lab.c_kpa.count(), "su_kpa": lab.cu_kpa.count()})
