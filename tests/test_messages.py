"""Every call of `say`, `tr` and `plural` can be extracted, and gives the values that it names."""

import ast

from tbdx_core.base.language import placeholders
from tools.catalogue import KEYWORDS, sources


def calls():
    for file in (file for file in sources() if file.suffix == ".py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in KEYWORDS:
                texts = node.args[: 2 if node.func.id == "plural" else 1]
                yield f"{file.name}:{node.lineno}", node, texts


def test_every_message_is_a_literal():
    assert [
        place
        for place, _, texts in calls()
        if not all(isinstance(text, ast.Constant) and text.value.strip() for text in texts)
    ] == []


def test_a_message_is_given_all_its_values_or_none():
    faults = []
    for place, call, texts in calls():
        named = {each[0] for text in texts for each in placeholders(text.value)}
        given = {keyword.arg for keyword in call.keywords}
        counted = {"count"} if call.func.id == "plural" else set()
        is_filled_later = not given and call.func.id != "tr"
        is_complete = None in given or named - counted == given
        if not (is_filled_later or is_complete) or not all(map(str.isidentifier, named)):
            faults.append(place)
    assert faults == []
