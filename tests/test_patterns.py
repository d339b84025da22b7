import pkgutil
import re
from importlib import import_module

from phylo_embed.patterns import regex


def test_a_pattern_is_compiled_at_its_first_use_and_keeps_its_flags(monkeypatch):
    usual, compiled = re.compile, []
    monkeypatch.setattr(re, "compile", lambda *given: compiled.append(given) or usual(*given))
    pattern = regex("a+", re.IGNORECASE)
    assert (pattern.pattern, compiled) == ("a+", [])
    assert [pattern.findall("bAab") for _ in range(2)] == [["Aa"]] * 2
    assert compiled == [("a+", re.IGNORECASE)]


def test_every_pattern_of_the_readers_compiles():
    layer = import_module("phylo_embed.adapters")
    found = [
        value
        for module in pkgutil.walk_packages(layer.__path__, f"{layer.__name__}.")
        for value in vars(import_module(module.name)).values()
        if isinstance(value, type(regex("")))
    ]
    assert len(found) > 30 and all(x.flags & re.UNICODE for x in found)
