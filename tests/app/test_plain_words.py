"""The window and the report are for people who click, so their words hold no flag and no setting's key."""

import ast
import pickle
import re
from pathlib import Path

import pytest

from algorithms.errors import InputError, UnsettledError, explained
from app.commands.notice_lines import print_notices, refusal
from app.engine.catalog import all_tools
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.engine.settings import form_settings
from app.model.notice import doubt, texts_of

ROOT = Path(__file__).parents[2]
SCRIPT_WORD = re.compile(
    r"(?<![\w-])--[a-z]|(?<![\w./*“])[a-z]+(_[a-z0-9]+)+(?![\w]|\.\w)|\b[a-z]+=[\w{]|`|\bendmix [a-z]"
)
FOR_PROGRAMMERS = (
    "app/cli.py",
    "app/commands/",
    # Only Python's callers can give these functions what they refuse.
    "algorithms/endmembers/distributions/pce.py",
    "algorithms/endmembers/search/finish.py",
    "algorithms/fitted/from_arrays.py",
    "algorithms/fitted/model.py",
    "algorithms/spectra/band_set.py",
)
NOT_SHOWN = re.compile(r"^SELECT |^Arbitrary, |^Comment=|^pipx inject|\\[bdsw]")
"""Queries, lines of files, a command that installs a sample, and patterns."""


def sentences_in(node):
    """Yield the line and text of each string of several words, but for docstrings, hints and the manual's tables."""
    match node:
        case (
            ast.Expr(ast.Constant())
            | ast.keyword("hint")
            | ast.Call(ast.Name("Format"))
            | ast.FunctionDef("argument_for")
        ):
            pass
        case ast.Assign([ast.Name(name)]) if name.lower().endswith("hint"):
            pass
        case ast.Constant(str(text)):
            if " " in text and not NOT_SHOWN.search(text):
                yield node.lineno, re.sub(r"\{.*?\}", "{}", text)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from sentences_in(child)


def script_words_in(source):
    return [(line, text) for line, text in sentences_in(ast.parse(source)) if SCRIPT_WORD.search(text)]


def test_no_sentence_in_the_source_holds_a_script_word():
    files = [file for package in ("algorithms", "app", "widgets") for file in (ROOT / package).rglob("*.py")]
    names = {file.relative_to(ROOT).as_posix(): file for file in files}
    sources = {name: file.read_text("utf-8") for name, file in names.items() if not name.startswith(FOR_PROGRAMMERS)}
    assert [(name, *found) for name, source in sources.items() for found in script_words_in(source)] == []


@pytest.mark.parametrize(
    "text",
    ["Choose another with --class-field.", "Here class_field may be {it}.", "Tick a few (minerals=alunite)."],
)
def test_a_script_word_is_found_in_a_message_and_allowed_in_a_hint(text):
    assert script_words_in(f"note(f'{text}')")
    assert not script_words_in(f"note('It was left out.', hint=f'{text}')")


def test_no_form_calls_a_choice_by_its_key():
    """A key that is also an ordinary word gives itself away by beginning a sentence."""
    found = []
    for tool in all_tools().values():
        for each in form_settings(tool.parameters):
            keys = "|".join(map(re.escape, {"auto", *each.choices}))
            shown = "\n".join([each.label, each.explanation, each.placeholder, *each.choices.values()])
            if SCRIPT_WORD.search(shown) or re.search(rf"(^|[.;] )({keys})\b|\bauto\b", shown, re.MULTILINE):
                found.append((tool.name, each.name))
    assert found == []


def test_the_command_line_says_what_to_type_for_each_label(endmix):
    assert "`md-im` for “Sun and skylight (MD-IM)”" in " ".join(endmix("tools", "classify").split())


def test_only_the_command_line_adds_a_hint(capsys):
    error, notice = InputError("It is taken.", hint="Add --overwrite."), doubt("It is raw.", hint="Add --white.")
    assert (explained(error), refusal(error)) == ("It is taken.", "It is taken. Add --overwrite.")
    print_notices([notice.about("a.img")])
    assert texts_of([notice]) == ["It is raw."]
    assert capsys.readouterr().err == "Notice: [doubt] a.img: It is raw. Add --white.\n"


@pytest.mark.parametrize(
    ("error", "hint"),
    [
        (InputError("Which?", hint="Add --overwrite."), "Add --overwrite."),
        (UnsettledError("Which?", "units", {"Kelvin": "k"}), "Choose one: Kelvin (--set units=k)."),
        (
            UnsettledPreparationError("Which?", "gain_units", {"Decibels": "db"}),
            "Choose one: Decibels (--gain-units db).",
        ),
    ],
)
def test_a_hint_comes_back_from_another_process(error, hint):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.hint) == (type(error), "Which?", hint)
