"""NeXML through DendroPy and phyloXML through ete3, after a check that is safe on any XML."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, ClassVar
from xml.etree import ElementTree
from xml.parsers import expat

from ...errors import ReadError, note, quoted
from ...patterns import regex
from ...tree import Tree
from ..building import MOST_DEPTH, Entry, Fields, build_tree, deep_parse, too_large
from ..libraries.dendropy_trees import from_dendropy
from ..libraries.ete3_trees import import_ete3
from ..readers import require_reader

_ATTRIBUTE = r"""\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*')"""
_EDGE_WITHOUT_LENGTH = regex(rf"<(?:\w+:)?(?:root)?edge\b(?!(?:{_ATTRIBUTE})*\s+length\s*=)")
_NETWORK = regex(r"<((?:\w+:)?network)\b.*?</\1\s*>", re.DOTALL)
_OTU = regex(rf"<(?:\w+:)?otu\b(?:{_ATTRIBUTE})*")
_NAME_SOURCES = (
    "scientific_name",
    "code",
    "sequence_name",
    "common_name",
    "symbol",
    "accession",
    "taxonomy_id",
)
_INTEGER_TREE = regex(r"""(:type\s*=\s*["'](?:\w+:)?)IntTree""")


def xml_entries(text: str, file: str, reader: str) -> Iterator[Entry]:
    text = text.lstrip()
    root, depth, has_network = _survey(text, file)
    if root not in ("nexml", "phyloxml"):
        raise ReadError(f"{file}: XML with the root {quoted(root)} is neither NeXML nor phyloXML")
    library, format_name = ("dendropy", "NeXML") if root == "nexml" else ("ete3", "phyloXML")
    require_reader(reader, [library], file, format_name)
    if has_network and root == "nexml":
        text = _NETWORK.sub("", text)
        if not re.search(r"<(?:\w+:)?tree\b", text):
            raise ReadError(f"{file}: holds a network, which is not a tree")
        note(f"{file}: left out the network(s) beside its trees")
    try:
        with deep_parse(4 * (text.count("<node") if root == "nexml" else depth)):
            entries = _nexml(text) if root == "nexml" else _phyloxml(text)
    except MemoryError:
        raise
    except Exception as error:  # The libraries raise every kind of error on a faulty file.
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise ReadError(f"{file}: not valid {root} ({cause})") from error
    yield from entries


def _survey(text: str, file: str) -> tuple[str, int, bool]:
    """Check that the XML is well formed and declares no entity, so none can ever be loaded."""
    parser = expat.ParserCreate()
    tags: dict[str, None] = {}
    depth = deepest = 0

    def enter(tag: str, _: Any) -> None:
        nonlocal depth, deepest
        tags.setdefault(tag.rpartition(":")[2].lower())
        depth += 1
        if (deepest := max(deepest, depth)) > MOST_DEPTH:
            raise too_large(file)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(name: str, *_: Any) -> None:
        raise ReadError(
            f"{file}, line {parser.CurrentLineNumber}: declares the XML entity {quoted(name)}; "
            "entities are not loaded"
        )

    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        place = f"{file}, line {error.lineno}, column {error.offset + 1}"
        raise ReadError(f"{place}: malformed XML: {expat.ErrorString(error.code)}") from None
    return next(iter(tags)), deepest, "network" in tags


def _nexml(text: str) -> list[Entry]:
    import dendropy

    # DendroPy reads a missing length as 0, so it is spelled out as NaN, which needs a FloatTree.
    text = _INTEGER_TREE.sub(r"\1FloatTree", _EDGE_WITHOUT_LENGTH.sub(r'\g<0> length="nan"', text))
    text = _OTU.sub(_with_label, text)
    data = dendropy.DataSet.get(data=text, schema="nexml", case_sensitive_taxon_labels=True)
    trees = [tree for block in data.tree_lists for tree in block]
    return [Entry(tree.label, partial(from_dendropy, tree)) for tree in trees]


def _with_label(otu: re.Match[str]) -> str:
    """An otu without a label is named by its id."""
    values = dict(re.findall(r"""\s([\w:.-]+)\s*=\s*("[^"]*"|'[^']*')""", otu[0]))
    if not values.get("label", "").strip("'\" ") and "id" in values:
        values["label"] = values["id"]
    return otu[0].split()[0] + "".join(f" {key}={value}" for key, value in values.items())


class _Element(ElementTree.Element):
    nsmap: ClassVar[dict[str, str]] = {}
    """ete3 expects this of lxml, which refuses deep trees."""


def _phyloxml(text: str) -> list[Entry]:
    import_ete3()
    # The classes beneath PhyloxmlTree, which invents names, lengths and supports.
    from ete3.phyloxml import _phyloxml as schema

    entries = []
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(element_factory=_Element))
    root = ElementTree.fromstring(text, parser)
    kinds: dict[tuple[str, int], None] = {}
    for element in root.iter():
        # ete3 fails on an element without text, and only a clade can mean anything without.
        element[:] = [
            x for x in element if len(x) or (x.text or "").strip() or x.tag.endswith("clade")
        ]
        if element.tag.endswith("clade"):
            kinds |= dict.fromkeys(
                _kinds(x.get("type") for x in element if x.tag.endswith("confidence"))
            )
        if length := element.get("branch_length"):
            element.set("branch_length_attr", repr(float(length)))  # The only name that ete3 reads.
    for element in root:
        if element.tag.rpartition("}")[2] == "phylogeny":
            phylogeny = schema.Phylogeny()
            phylogeny.build(element)
            if phylogeny.clade is not None:
                entries.append(
                    Entry(phylogeny.name, partial(_from_phylogeny, phylogeny, list(kinds)))
                )
    return entries


def _kinds(types: Iterable[str | None]) -> Iterator[tuple[str, int]]:
    """Each of a clade's confidences, by its type and its rank among those of that type."""
    seen: Counter[str] = Counter()
    for kind in types:
        yield kind or "", seen[kind or ""]
        seen[kind or ""] += 1


def _from_phylogeny(phylogeny: Any, kinds: list[tuple[str, int]], source: str) -> Tree:
    """Supports are in the order in which the file first has their types, less those unused here."""
    stack = [phylogeny.clade]
    used: set[tuple[str, int]] = set()
    while stack:
        stack += (clade := stack.pop()).clade
        used.update(_kinds(item.get_type() for item in clade.confidence))
    fields = partial(_clade, [kind for kind in kinds if kind in used])
    return build_tree(
        phylogeny.clade,
        lambda clade: clade.clade,
        fields,
        source,
        phylogeny.name,
        phylogeny.rooted,
        "ete3",
    )


def _clade(kinds: list[tuple[str, int]], clade: Any, _: bool) -> Fields:
    found = {item.ref: item.valueOf_ for item in clade.property}
    for taxonomy in clade.taxonomy[:1]:
        found.update(scientific_name=taxonomy.scientific_name, code=taxonomy.code)
        found.update(taxonomy_id=taxonomy.id and taxonomy.id.valueOf_, rank=taxonomy.rank)
        found.update(common_name=next(iter(taxonomy.common_name), None))
    for sequence in clade.sequence[:1]:
        found.update(sequence_name=sequence.name, symbol=sequence.symbol)
        found.update(accession=sequence.accession and sequence.accession.valueOf_)
    if clade.confidence:
        types = _kinds(item.get_type() for item in clade.confidence)
        given = {
            kind: str(x.valueOf_).strip() for kind, x in zip(types, clade.confidence, strict=True)
        }
        found["support"] = "/".join(given.get(kind, "-") for kind in kinds)
    notes = {str(key): str(value).strip() for key, value in found.items() if value}
    length = clade.branch_length if clade.branch_length is not None else clade.branch_length_attr
    name = (clade.name or "").strip()
    label = name or next((notes[key] for key in _NAME_SOURCES if key in notes), None)
    return Fields(
        label,
        None if length is None else float(length),
        notes,
        is_name=bool(clade.confidence) or not name,
    )
