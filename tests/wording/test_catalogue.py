import ast
import re
from string import Formatter

import pytest

from pitwatch.wording.text import Text
from pitwatch.wording.words import Words
from studies.docs.catalogue import FOLDERS, KEYWORDS, in_the_catalogue, in_the_code
from studies.sites.folders import ROOT

SOURCES = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]


def placeholders(sentence):
    return {(name, form) for _, name, form, _ in Formatter().parse(sentence) if name is not None}


def forms(value):
    return value if isinstance(value, tuple | list) else [value]


def test_the_catalogue_holds_every_sentence_and_no_other():
    in_code, held = (
        {tuple(forms(m.id)) for m in each if m.id} for each in (in_the_code(), in_the_catalogue())
    )
    assert len(in_code) > 500
    assert in_code == held, "run `make messages`"


def test_every_sentence_is_translated_with_its_placeholders_and_columns():
    for message in filter(lambda each: each.id, in_the_catalogue()):
        (chinese,) = forms(message.string)
        assert chinese and not message.fuzzy, message.id
        for english in forms(message.id):
            assert placeholders(chinese) == placeholders(english), english
            assert chinese.count("|") == english.count("|"), english


def test_every_call_gives_the_values_that_its_sentence_names():
    for path in SOURCES:
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and (places := KEYWORDS.get(ast.unparse(call.func).split(".")[-1])):
                sentence, given = call.args[places[0] - 1], {keyword.arg for keyword in call.keywords}
                if isinstance(sentence, ast.Constant) and len(places) == 1 and None not in given:
                    named = {name for name, _ in placeholders(sentence.value)}
                    assert named == given or named == {"first", "second"}, (path, call.lineno)


def test_no_chinese_stands_in_the_code():
    for path in [*SOURCES, *(ROOT / "src/pitwatch/report/templates").iterdir()]:
        # The readers must know Chinese headings.
        if "intake" in path.parts or "instruments" in path.parts:
            continue
        assert not re.search("[\u3000-\u9fff\uff00-\uffef]", path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize(("language", "told"), [("en", "{x}: Yes, {0}"), ("zh", "{x}：是、{0}")])
def test_values_are_worded_too_and_a_users_braces_stay_text(language, told):
    assert Words(language).say("{subject}: {sentence}", subject="{x}", sentence=[Text("Yes"), "{0}"]) == told
