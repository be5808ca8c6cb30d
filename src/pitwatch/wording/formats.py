"""Numbers and dates as the report prints them. A missing value is a dash, never a zero."""

from typing import Any

MISSING = "–"


def is_missing(value: Any) -> bool:
    """Whether it is None or any of NumPy's and pandas' empty values, none of which equals itself."""
    try:
        return value is None or bool(value != value)
    except TypeError:
        return True


def fixed(value: Any, decimals: int = 1) -> str:
    return MISSING if is_missing(value) else f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def figures(value: Any) -> str:
    """Three significant figures, or every whole digit."""
    if is_missing(value) or abs(value) >= 100:
        return fixed(value, 0)
    return f"{value:.3g}".replace("-", "−")


def given(value: Any) -> str:
    """A limit or other value that someone set, with the digits that they gave it."""
    return MISSING if is_missing(value) else f"{value:,.10g}".replace("-", "−")


def beside_limit(value: float, limit: float) -> str:
    """The value, with enough decimals that a breach does not look like the limit itself."""
    least = 0 if abs(value) >= 100 or value == round(value) else 1
    least = 4 if 0 < abs(limit) < 0.01 else least
    side = value > limit
    clear = (n for n in range(least, 6) if round(value, n) != limit and (round(value, n) > limit) == side)
    return fixed(value, next(clear, least))


def known(value: Any) -> float | None:
    return None if is_missing(value) else float(value)


def span(low: Any, high: Any, decimals: int = 1) -> str:
    if is_missing(low) and is_missing(high):
        return MISSING
    return " … ".join("∞" if is_missing(end) else fixed(end, decimals) for end in (low, high))


def interval(percentiles: Any, decimals: int = 1) -> str:
    """The median, with its 5% and 95% points. One at which there is no equilibrium shows as ∞."""
    low, middle, high = percentiles
    if is_missing(low):
        return MISSING
    return f"{'∞' if is_missing(middle) else fixed(middle, decimals)} ({span(low, high, decimals)})"


def probability(value: Any) -> str:
    """A percentage, but never 0% or 100%: sampling cannot show that something is impossible or certain."""
    if is_missing(value):
        return MISSING
    return "<1%" if value < 0.01 else ">99%" if value > 0.99 else percent(value)


def percent(share: Any) -> str:
    return MISSING if is_missing(share) else f"{share:.0%}"


def small_probability(value: Any) -> str:
    """A probability of failure, whose order of magnitude matters."""
    if is_missing(value):
        return MISSING
    if not 1e-9 <= value <= 0.999:
        return "<1e-9" if value < 0.5 else ">0.999"
    return f"{value:.1e}".replace("e-0", "e-") if value < 0.001 else f"{value:.3f}"


def day(time: Any) -> str:
    return MISSING if is_missing(time) else f"{time:%Y-%m-%d}"


def moment(time: Any) -> str:
    return f"{time:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def text(value: Any) -> str:
    return MISSING if is_missing(value) or str(value) == "" else str(value)


def listed(names: Any, most: int = 6) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (f" (+{len(distinct) - most})" if len(distinct) > most else "")


def days(value: Any) -> str:
    """The days to a limit. A projection beyond a year means nothing, so it shows as >365."""
    return MISSING if is_missing(value) else ">365" if value > 365 else fixed(value, int(value < 10))
