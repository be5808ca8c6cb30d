from types import SimpleNamespace

import pytest

from pitwatch.report.blocks import Figure, Table
from pitwatch.report.sections.tunnel import tunnel
from pitwatch.report.view import View
from pitwatch.schemas.tables import typed
from studies.sites.tunnel_cases import run_face


def blocks(tables, language="en"):
    return list(tunnel(View(language, None, {**tables, "notes": typed("notes")}, SimpleNamespace(broken=[]))))


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_section_draws_the_window_the_curves_the_mechanism_and_a_field(with_fields, language):
    figures = [block for block in blocks(with_fields, language) if isinstance(block, Figure)]
    assert len(figures) == 6
    assert all("nan" not in figure.svg and len(figure.svg) < 40_000 for figure in figures)
    assert all(figure.title.isascii() == (language == "en") for figure in figures[:4])


def test_a_face_out_of_range_shows_no_result():
    tables, _ = run_face(cover_m=1)
    assert not any(isinstance(block, Figure | Table) for block in blocks(tables))
