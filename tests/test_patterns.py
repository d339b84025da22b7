import re
from importlib import import_module

from cases import ROOT

from phylo_embed.patterns import regex


def test_a_pattern_is_compiled_at_its_first_use_and_keeps_its_flags(monkeypatch):
    usual, compiled = re.compile, []
    monkeypatch.setattr(re, "compile", lambda *given: compiled.append(given) or usual(*given))
    pattern = regex("a+", re.IGNORECASE)
    assert (pattern.pattern, compiled) == ("a+", [])
    assert [pattern.findall("bAab") for _ in range(2)] == [["Aa"]] * 2
    assert compiled == [("a+", re.IGNORECASE)]


def test_every_pattern_compiles():
    paths = [x for x in ROOT.glob("phylo_embed/**/*.py") if b"regex(" in x.read_bytes()]
    modules = (import_module(".".join(x.relative_to(ROOT).with_suffix("").parts)) for x in paths)
    found = [
        each
        for module in modules
        for value in vars(module).values()
        for each in (value if isinstance(value, tuple) else [value])
        if isinstance(each, type(regex("")))
    ]
    assert len(found) > 30 and all(x.flags & re.UNICODE for x in found)
