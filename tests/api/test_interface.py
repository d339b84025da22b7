"""The interface explains itself."""

import doctest
import inspect
import re
import shlex
from dataclasses import fields

import pytest

import phylo_embed
from phylo_embed.cli.commands import app
from phylo_embed.pair.options import Options

FUNCTIONS = ["compare", "moves", "matrix", "backbone"]
UNROOTED = ["concordance", "runs"]


@pytest.mark.parametrize("name", FUNCTIONS + UNROOTED)
def test_every_argument_is_spelled_out_and_described_and_the_example_runs(name):
    function = getattr(phylo_embed, name)
    parameters = inspect.signature(function).parameters
    described = " ".join(re.findall(r"^    [\w, *]+$", function.__doc__, re.MULTILINE))
    for each in parameters.values():
        assert each.kind != each.VAR_KEYWORD
        assert each.annotation is not each.empty
        assert re.search(rf"\b{each.name}\b", described)
    for field in fields(Options) if name in FUNCTIONS else ():
        if name == "matrix" or field.name != "split_families":
            assert parameters[field.name].default == field.default
    (example,) = doctest.DocTestFinder().find(function, globs={name: function})
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("name", [*FUNCTIONS, *UNROOTED, "info"])
def test_the_short_help_fits_a_screen_and_its_examples_parse(name, cli):
    ran = cli(name, "-h")
    lines = ran.out.splitlines()
    assert (ran.status, len(lines) <= 45, max(map(len, lines)) <= 80) == (0, True, True)
    examples = [shlex.split(x)[2:] for x in lines if x.startswith(f"  phylo-embed {name} ")]
    assert len(examples) in (2, 3)
    for words in examples:
        app.get_command(None, name).make_context(name, words)
    assert "--reader" in cli(name, "--help").out
