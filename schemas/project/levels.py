"""Elevations in place of depths. They become depths before anything else sees them."""

import math
from typing import Any

from pydantic import ConfigDict

from pitwatch.schemas.project.base import Settings

GROUND_LEVEL = "ground_level_m"
DEPTH_KEYS = {
    "level_m": "depth_m",
    "top_level_m": "top_m",
    "bottom_level_m": "bottom_m",
    "toe_level_m": "length_m",
    "dig_to_level_m": "dig_to_m",
    "water_level_m": "water_depth_m",
    "pit_water_level_m": "pit_water_depth_m",
    "head_level_m": "head_depth_m",
    "crown_level_m": "cover_m",
}
BLOCKS_WITH_DEPTHS = (
    "layers",
    "sections",
    "supports",
    "stages",
    "scenarios",
    "aquifer",
    "strip_loads",
    "treated",
    "backfill",
)
MAY_BE_ABOVE_GROUND = ("head_level_m", "water_level_m")


def _offer_levels(schema: dict[str, Any]) -> None:
    for level, depth in DEPTH_KEYS.items():
        if depth in schema["properties"]:
            schema["properties"][level] = {
                "type": "number",
                "description": f"An elevation, in place of `{depth}`.",
            }
            if depth in schema.get("required", ()):
                schema["required"].remove(depth)
                schema.setdefault("allOf", []).append(
                    {"anyOf": [{"required": [depth]}, {"required": [level]}]}
                )


class Levelled(Settings):
    """A block whose depths may be given as elevations."""

    model_config = ConfigDict(json_schema_extra=_offer_levels)


def as_depths(keys: Any) -> Any:
    """A wall's or a face's keys, with each elevation turned into a depth below its `ground_level_m`."""
    if not isinstance(keys, dict):
        return keys
    problems: list[str] = []
    converted = _converted(keys, _number(keys.get(GROUND_LEVEL)), "", problems)
    if problems:
        raise ValueError("\n".join(problems))
    return converted


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError):
        return None


def _converted(block: Any, ground_m: float | None, path: str, problems: list[str]) -> Any:
    if isinstance(block, list):
        return [
            _converted(item, ground_m, f"{path[:-1]}[{index}].", problems) for index, item in enumerate(block)
        ]
    if not isinstance(block, dict):
        return block
    converted = {}
    for key, value in block.items():
        if key not in DEPTH_KEYS:
            is_nested = key in BLOCKS_WITH_DEPTHS
            converted[key] = _converted(value, ground_m, f"{path}{key}.", problems) if is_nested else value
        elif (level_m := _number(value)) is None:
            problems.append(f"{path}{key} cannot be '{str(value)[:60]}'; give a number, with no unit")
        elif DEPTH_KEYS[key] in block:
            problems.append(f"{path}{key} and {DEPTH_KEYS[key]} say the same thing; keep one")
        elif ground_m is None:
            problems.append(
                f"{path}{key} is an elevation; give {GROUND_LEVEL} as a number, here or at the top"
            )
        elif level_m > ground_m and key not in MAY_BE_ABOVE_GROUND:
            problems.append(f"{path}{key} is {level_m:g} m, above the ground at {ground_m:g} m; check both")
        else:
            converted[DEPTH_KEYS[key]] = round(ground_m - level_m, 6)
    return converted
