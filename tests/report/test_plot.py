"""What is drawn must lie where the axes say."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitwatch.report.axis import Axis
from pitwatch.report.pens import MEASURED
from pitwatch.report.plot import Plot, shortened


def drawn(plot):
    svg = ElementTree.fromstring(plot.figure("title", "caption").svg)
    return {text.text: text.attrib for text in svg.iter("text")}, [
        path.get("d") for path in svg.find(".//svg")
    ]


def points(path):
    return np.array(re.findall(r"[ML](\S+?) (-?[\d.]+)", path), float)


def test_a_point_lies_at_its_ticks_with_depth_downward():
    plot = Plot("x", "depth")
    plot.line([100, 300], [10, 40], MEASURED)
    plot.depth_down(50)
    ticks, (path, *_) = drawn(plot)
    (left, top), (right, bottom) = points(path)
    assert (left, right) == pytest.approx([float(ticks[label]["x"]) for label in ("100", "300")], abs=0.1)
    # A label's baseline is 4 px below its tick.
    assert (top, bottom) == pytest.approx([float(ticks[label]["y"]) - 4 for label in ("10", "40")], abs=0.11)
    assert top < bottom


def test_a_missing_value_breaks_a_line_and_a_lone_one_is_marked():
    plot = Plot("x", "y")
    plot.line([0, 1, 2, 3], [0, 1, np.nan, 2], MEASURED)
    _, (line, marks) = drawn(plot)
    assert re.findall("[ML]", line) == ["M", "L", "M"]
    assert points(marks).tolist() == points(line)[2:].tolist()


def test_one_scale_keeps_a_square_square():
    plot = Plot("x", "y")
    plot.area([0, 3, 3, 0], [0, 0, 3, 3], "white")
    plot.same_scale()
    width, height = np.ptp(points(drawn(plot)[1][0]), axis=0)
    assert width == pytest.approx(height, abs=0.2)


@given(st.floats(-1e4, 1e4), st.just(0.0) | st.floats(1e-3, 1e6), st.booleans())
def test_any_range_gets_a_few_distinct_ticks(low, width, is_dated):
    axis = Axis("")
    axis.is_dated = is_dated
    axis.take([low, low + width, np.nan, np.inf])
    ticks = axis.ticks()
    assert 2 <= len(set(ticks.values())) == len(ticks) <= 7
    assert all(-1e-6 <= axis.share(value) <= 1 + 1e-6 for value in (*ticks, low, low + width))


def test_a_chinese_letter_takes_the_room_of_two():
    assert [shortened(name, 6) for name in ("clay", "silty clay", "淤泥质黏土")] == [
        "clay",
        "silty…",
        "淤泥…",
    ]
