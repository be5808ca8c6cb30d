import pytest

from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.messages import InputError
from studies.sites.folders import DATA

TEXT = (
    (DATA / "cantilever" / "project.yaml").read_text(encoding="utf-8").replace("Cantilever pit", "基坑工程")
)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_as_notepad_saves_it(encoding):
    assert parse_project(TEXT.replace("\n", "\r\n").encode(encoding)) == parse_project(TEXT.encode())


def test_names_stay_text_and_choices_take_any_case():
    project = parse_project(b"name: NO\nlanguage: ZH\nsoil_names: {010: 1.10}")
    assert (project.name, project.language, project.soil_names) == ("NO", "zh", {"010": "1.10"})


def test_every_problem_is_listed_with_its_line():
    with pytest.raises(InputError) as error:
        parse_project(b"name: a\nname: b\nsoils:\n  clay: {phi_deg: 95, c_kap: 1}\n")
    assert [finding.row for finding in error.value.findings] == [2, 4, 4]
    assert "did you mean 'c_kpa'" in str(error.value)


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a: " + "[" * 500, "levels"), (ALIASES, "aliases"), ("#" * 1_000_001, "limit"), ("", "empty")],
    ids=["nesting", "aliases", "size", "empty"],
)
def test_limits(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_project(text.encode())
