"""Brings the Chinese catalogue up to date with the code's sentences: `make messages`."""

import ast

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from studies.sites.folders import ROOT

CATALOGUE = ROOT / "src/pitwatch/wording/zh.po"
PACKAGES = ("assessment", "intake", "methods", "report", "wording")
FOLDERS = ("flows", "schemas", "tasks", *(f"src/pitwatch/{name}" for name in PACKAGES))
SEVERITIES = ("error", "warning", "info")
# Each function that takes a sentence, with the sentence's place among its arguments.
KEYWORDS = {
    "Text": (1,),
    "Skipped": (1,),
    **dict.fromkeys(SEVERITIES, (1,)),
    **dict.fromkeys(("Unreadable", "Unrecognised", "OtherQuantity", "OtherAxis", "NotReadings"), (1,)),
    "assumed": (1,),
    "set_aside": (1,),
    "untrusted": (1,),
    "skipped": (1,),
    "say": (1,),
    "header": (1,),
    "_say": (2,),
    "counted": (1, 2),
}


def _python(file, keywords, comment_tags, options):
    """Babel's own reader goes by tokens, and loses a sentence that stands among the values of another."""
    for call in ast.walk(ast.parse(file.read())):
        if isinstance(call, ast.Call) and (name := ast.unparse(call.func).rpartition(".")[2]) in keywords:
            if name in SEVERITIES and len(call.args) != 1:
                continue  # It is a call to `logging`.
            sentences = [call.args[place - 1] for place in KEYWORDS[name]]
            if any(isinstance(each, ast.JoinedStr | ast.IfExp | ast.BinOp) for each in sentences):
                raise ValueError(
                    f"{file.name}, line {call.lineno}: give one plain string, and its values by name"
                )
            if all(isinstance(each, ast.Constant) for each in sentences):
                yield call.lineno, name, tuple(getattr(each, "value", None) for each in call.args), []


METHODS = [("**.py", _python), ("**.html", "jinja2.ext:babel_extract")]


def in_the_code() -> Catalog:
    template = Catalog()
    for folder in FOLDERS:
        for *_, message, _, _ in extract_from_dir(ROOT / folder, METHODS, keywords=KEYWORDS):
            template.add(message)
    return template


def in_the_catalogue() -> Catalog:
    with CATALOGUE.open("rb") as file:
        return read_po(file)


def save(catalogue: Catalog) -> None:
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=110, sort_output=True, ignore_obsolete=True)


def main() -> None:
    catalogue = in_the_catalogue()
    catalogue.update(in_the_code(), no_fuzzy_matching=True, update_creation_date=False)
    save(catalogue)
    empty = [each.id for each in catalogue if not any(each.string or ())]
    print(f"Wrote {CATALOGUE.relative_to(ROOT)}. Still to translate: {len(empty)}", *empty, sep="\n")


if __name__ == "__main__":
    main()
