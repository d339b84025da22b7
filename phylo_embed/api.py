"""The public functions, and the result that `compare` returns. Each is a thin call."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from .adapters import objects
from .adapters.reading import TreeLike, as_tree
from .adapters.text import FilePath
from .analysis.matrix import Matrix, compute_matrix
from .analysis.sweep import SweepPoint, sweep
from .comparison import embed
from .embedding import Breakdown, Embedding, Null, Pair
from .options import Options, WeightsLike, checked_count
from .render import annotated, outputs, text
from .solver.problem import Mode, Settings
from .tree import Tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Which = Literal["common", "a", "b"]


class Result:
    """A largest weight common subtree embedding of two trees. Get one from `compare`."""

    def __init__(self, embedding: Embedding) -> None:
        self._embedding = embedding

    @property
    def weight(self) -> float:
        return self._embedding.weight

    @property
    def mapping(self) -> tuple[Pair, ...]:
        """The mapped pairs (a, b, label_a, label_b, weight), in preorder of the common tree."""
        return self._embedding.mapping

    @property
    def breakdown(self) -> Breakdown:
        """(nodes, edges, penalties), where weight = nodes + edges - penalties."""
        return self._embedding.breakdown

    @property
    def skipped(self) -> tuple[list[int | None], list[int | None]]:
        """The positions of the skipped nodes in each tree."""
        a, b = ([side.position(x) for x in side.skipped] for side in self._embedding.sides)
        return a, b

    @property
    def taxa(self) -> dict[str, str]:
        """Each taxon's status: 'matched', 'conflict', or 'absent' from the other tree."""
        return dict(self._embedding.taxa)

    @property
    def shared_taxa(self) -> int:
        """The number of names that leaves of both trees have."""
        return int(self._embedding.setup.same_named.sum())

    @property
    def mode(self) -> str:
        """'rooted', 'root-to-root' or 'unrooted'."""
        return self._embedding.mode.value

    @property
    def rooted(self) -> bool:
        return self._embedding.mode != Mode.UNROOTED

    @property
    def penalty(self) -> float:
        return self._embedding.penalty

    @property
    def certainty(self) -> dict[str, str] | None:
        """If asked for: whether 'all', 'some' or 'none' of the optima hold each shared taxon."""
        return self._embedding.certainty

    @property
    def null(self) -> Null | None:
        """If permutations were asked for: (permutations, seed, p_value, mean, sd)."""
        return self._embedding.null

    @property
    def p_value(self) -> float | None:
        return self.null.p_value if self.null else None

    def sweep(self, penalties: Iterable[float]) -> list[SweepPoint]:
        """(penalty, weight, matched_taxa, skipped_nodes) for the same trees under each penalty."""
        setup = self._embedding.setup
        return sweep(setup, penalties, setup.options.settings())

    def to_ete3(self, which: Which = "common") -> Any:
        """The common tree, or an input tree, with the embedding in its nodes' features."""
        return objects.to_ete3(*annotated.annotated(self._embedding, which))

    def to_dendropy(self, which: Which = "common") -> Any:
        """The common tree, or an input tree, with the embedding in its nodes' annotations."""
        return objects.to_dendropy(*annotated.annotated(self._embedding, which), self.rooted)

    def ete3_style(self, which: Which = "common") -> Any:
        """The TreeStyle for `to_ete3(which)`. Its `layout_fn[0]` is the layout function."""
        from .render.ete import tree_style

        return tree_style(self._embedding, which)

    def write(self, path: FilePath) -> None:
        """Write the common tree as Newick, NHX, NEXUS, JSON, TSV or CSV, by the extension."""
        outputs.write(path, outputs.result_writer(path), self._embedding)

    def draw(self, path: FilePath, which: Which = "common") -> None:
        """Draw an annotated tree through ete3, as PNG, SVG or PDF."""
        outputs.write(path, outputs.drawing_writer(path, which), self._embedding)

    def show(self, which: Which = "common") -> None:
        """Open an annotated tree in ete3's window."""
        from .render.ete import show

        show(self._embedding, which)

    def tanglegram(
        self, path: FilePath | None = None, *, ax: "Axes | None" = None, lengths: bool = False
    ) -> "Axes":
        """Draw the trees face to face, on `ax` or a new figure, and save that if given a path."""
        from .render.tanglegram import draw_tanglegram

        writer = path and outputs.figure_writer(path)
        axes = draw_tanglegram(self._embedding, ax, lengths)
        if path and writer:
            outputs.write(path, writer, axes.figure)
        return axes

    def report(self, path: FilePath) -> None:
        """Write an interactive HTML page that works offline."""
        outputs.write(path, outputs.report_writer(path), self._embedding)

    def __str__(self) -> str:
        return text.summary(self._embedding)

    def __repr__(self) -> str:
        return f"<Result: {text.caption(self._embedding)}>"

    def _repr_html_(self) -> str:
        from .render.notebook import as_html

        return as_html(self._embedding)


def compare(
    a: TreeLike,
    b: TreeLike,
    weights: WeightsLike = "agreement",
    penalty: float | None = None,
    rooted: bool = True,
    *,
    certainty: bool = False,
    permutations: int = 0,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Find the largest weight common subtree embedding (Droschinsky, Kriege and Mutzel, 2018).

    An embedding maps nodes of `a` to nodes of `b` so that both sets span the same tree. It weighs
    the sum of its node pairs and edge pairs, less `penalty` for each node that its paths skip. With
    the defaults, it is a maximum agreement subtree.

    Each tree is a Tree, a path, Newick text, or a DendroPy or ete3 tree, and is not changed.
    `weights` is a preset's name, a TOML file, a `Weights`, or a function of two `Node`s. `penalty`
    defaults to that of the weights, which is 0 unless they set one. docs/python.md lists the other
    options. A fault in the input raises `PhyloEmbedError`.
    """
    chosen = Options.of(weights=weights, penalty=penalty, rooted=rooted, **options)
    trees = as_tree(a, "tree A"), as_tree(b, "tree B")
    return Result(analysed(*trees, chosen, chosen.settings(), certainty, permutations, seed))


def analysed(
    a: Tree,
    b: Tree,
    options: Options,
    settings: Settings,
    certainty: bool,
    permutations: int,
    seed: int,
) -> Embedding:
    """The embedding, with whichever analyses are asked for."""
    checked_count(permutations, "--permutations", 0)
    checked_count(seed, "--seed", 0)
    embedding = embed(a, b, options, settings)
    if certainty:
        from .analysis.certainty import certainty as find_certainty

        embedding = replace(embedding, certainty=find_certainty(embedding, settings))
    if permutations:
        from .analysis.significance import permutation_test

        null = permutation_test(embedding, int(permutations), int(seed), settings)
        embedding = replace(embedding, null=null)
    return embedding


def matrix(
    trees: Any,
    reference: Any = None,
    *,
    burnin: float = 0,
    thin: int = 1,
    checkpoint: FilePath | None = None,
    client: Any = None,
    **options: Any,
) -> Matrix:
    """Compare every pair of `trees`, or each of them with each tree of `reference`.

    Both take what `compare` takes, or a list of such; a file gives all its trees. `burnin` is a
    count, or a fraction below 1. `client` is a Dask Client or a scheduler's address. The other
    options are those of `compare`, `weights`, `penalty` and `rooted` included.
    """
    return compute_matrix(trees, reference, Options.of(**options), burnin, thin, checkpoint, client)
