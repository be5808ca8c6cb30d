import pytest

from studies.sites.folders import FIELD_DATA, REFERENCES

needs_field_data = pytest.mark.skipif(
    not FIELD_DATA.is_dir(), reason="the field data is not beside the checkout"
)
needs_references = pytest.mark.skipif(
    not REFERENCES.is_dir(), reason="the references are not beside the checkout"
)
