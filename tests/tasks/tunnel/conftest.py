import pytest

from pitwatch.methods.tunnel import spread as tunnel_spread
from studies.sites.tunnel_cases import run_face


@pytest.fixture(scope="session")
def with_fields():
    """The tables of the paper's face at `quick`, with two random fields on a coarse mesh."""
    lengths = [{"horizontal_m": 3, "vertical_m": 1}, {"horizontal_m": 40, "vertical_m": 5}]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tunnel_spread, "TRIANGLES", 200)
        patch.setattr("pitwatch.methods.tunnel.design._MOST_SAMPLES", 20_000)
        return run_face(accuracy="quick", spatial_variability={"lengths": lengths, "samples": 12})[0]
