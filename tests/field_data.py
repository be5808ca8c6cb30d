import pytest

from studies.sites.folders import FIELD_DATA

needs_field_data = pytest.mark.skipif(
    not FIELD_DATA.is_dir(), reason="the field data is not beside the checkout"
)
