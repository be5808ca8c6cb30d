from types import SimpleNamespace

import pytest

from pitwatch.report.blocks import Figure, Table
from pitwatch.report.sections.tunnel import tunnel
from pitwatch.report.view import View
from pitwatch.schemas.tables import typed
from pitwatch.tasks import tunnel_spread
from studies.tunnel_cases import run_face


def blocks(tables, language="en"):
    return list(tunnel(View(language, None, {**tables, "notes": typed("notes")}, SimpleNamespace(stages=[]))))


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_section_draws_the_window_the_curves_the_mechanism_and_a_field(monkeypatch, language):
    monkeypatch.setattr(tunnel_spread, "TRIANGLES", 200)
    spatial = (
        {"lengths": [{"horizontal_m": 10, "vertical_m": 3}], "samples": 10} if language == "en" else None
    )
    tables, _ = run_face(accuracy="quick", spatial_variability=spatial)
    figures = [block for block in blocks(tables, language) if isinstance(block, Figure)]
    assert len(figures) == (6 if spatial else 4)
    assert all("nan" not in figure.svg and len(figure.svg) < 40_000 for figure in figures)
    assert all(figure.title.isascii() == (language == "en") for figure in figures[:4])


def test_a_face_out_of_range_shows_no_result():
    tables, _ = run_face(cover_m=1)
    assert not any(isinstance(block, Figure | Table) for block in blocks(tables))
