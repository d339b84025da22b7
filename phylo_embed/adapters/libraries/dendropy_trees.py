"""DendroPy's trees in and out, node by node, because its own copying recurses."""

import math
from typing import Any

from ...errors import note, quoted
from ...tree import Tree, with_fields
from ..building import Fields, build_tree
from ..labels import read_comments
from ..sampled_ancestors import with_ancestors_as_leaves
from .values import NodeFeatures, as_text, tree_weight, with_numeric_supports


def is_dendropy(given: Any, name: str) -> bool:
    """Whether it is of DendroPy's class of that name."""
    return any(
        kind.__name__ == name and kind.__module__.startswith("dendropy.")
        for kind in type(given).__mro__
    )


def from_dendropy(given: Any, source: str) -> Tree:
    """A Tree, or a Node with all below it."""

    def fields(node: Any, is_leaf: bool) -> Fields:
        notes = read_comments([*node.comments, *node.edge.comments], is_leaf)
        for item in (node.edge, node):
            # Asking for `annotations` would add an empty set to the caller's object.
            if item.has_annotations:
                notes.update((str(each.name), as_text(each.value)) for each in item.annotations)
        label = node.taxon.label if node.taxon is not None else None
        label = next((x for x in (label, node.label, node.edge.label) if x is not None), "")
        length = node.edge.length
        return Fields(str(label), None if length is None else float(length), notes)

    tree = given if hasattr(given, "seed_node") else None
    root = given if tree is None else tree.seed_node
    built = build_tree(root, lambda node: node.child_nodes(), fields, source, reader="dendropy")
    if is_rerooted_leaf(root, tree, source):
        built = with_ancestors_as_leaves(built, {0: str(root.taxon.label)})
        # A taxon that is a number was read as the root's support.
        built = with_fields(built, supports=(None, *built.supports[1:]))
    if tree is None:
        return built
    # Unless it is told to store weights, DendroPy leaves [&W 0.85] among the comments.
    typed = (x[2:] for x in map(str, tree.comments) if x[:3].upper() == "&W ")
    weight = tree_weight(next(typed, None) if tree.weight is None else tree.weight, source)
    return with_fields(
        built, name=tree.label, rooted=tree.is_rooted, namespace=tree.taxon_namespace, weight=weight
    )


def is_rerooted_leaf(root: Any, tree: Any, source: str) -> bool:
    """Whether a root with a taxon is a leaf at which the tree was rerooted, and no named clade.

    DendroPy keeps no record of that. But its reader lists a root's taxon after all the others.
    """
    if root.taxon is None or root.parent_node is not None or root.is_leaf():
        return False
    below = [node for node in root.preorder_iter() if node.taxon is not None][1:]
    place = {taxon: i for i, taxon in enumerate(() if tree is None else tree.taxon_namespace)}
    own, places = place.get(root.taxon, -1), [place.get(node.taxon, -1) for node in below]
    is_last, is_stem = own > max(places, default=-1), len(root.child_nodes()) == 1
    if not all(node.is_leaf() for node in below):  # Other clades have taxa for names.
        if is_last or not place:
            return False
        is_leaf = is_stem
    elif is_stem or (place and not is_last):
        return True
    else:
        is_leaf = not is_last or bool(tree.is_rooted) or places != sorted(places)
    meant = "a leaf at which it was rerooted" if is_leaf else "the name of the whole clade"
    note(
        f"{source}: took {quoted(str(root.taxon.label))}, the taxon of its root, for {meant}; "
        "to be clear, root with reroot_at_edge, and name a clade by its node's label"
    )
    return is_leaf


def to_dendropy(tree: Tree, features: NodeFeatures, rooted: bool, namespace: Any = None) -> Any:
    """A taxon that `namespace` lacks is added to it."""
    import dendropy

    if namespace is None:
        namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
    unused = {str(taxon.label).replace(" ", "_"): taxon for taxon in namespace} | {
        taxon.label: taxon for taxon in namespace
    }
    result = dendropy.Tree(taxon_namespace=namespace, is_rooted=rooted, label=tree.name)
    nodes: list[Any] = []
    for index, above in enumerate(tree.parent.tolist()):
        node = result.seed_node if above < 0 else nodes[above].new_child()
        label, length = tree.labels[index], float(tree.lengths[index])
        if label is not None and tree.is_leaf[index]:
            taxon = unused.pop(label, None) or unused.pop(label.replace(" ", "_"), None)
            node.taxon = namespace.new_taxon(label) if taxon is None else taxon
        else:
            node.label = label
        node.edge.length = None if math.isnan(length) else length
        own = {**(tree.annotations[index] or {}), "support": tree.supports[index]}
        for key, value in with_numeric_supports({**own, **features[index]}).items():
            if value is not None:
                node.annotations.add_new(key, value)
        nodes.append(node)
    return result
