"""Every option, declared once, under its heading in --help."""

from typing import Any, NamedTuple


class Flag(NamedTuple):
    name: str
    """As in Python, and then any other spellings."""
    takes: str
    """What --help calls its value; nothing for a switch. With '...', it can be repeated."""
    text: str
    commands: str = "compare matrix moves backbone monophyly concordance runs"
    kind: Any = str
    hidden: str = ""
    """The commands whose --help omits it."""


_WEIGHED, _TWO, _MANY = (
    "compare matrix",
    "compare moves",
    "matrix backbone monophyly concordance runs",
)
_LINKED, _SOFT = f"{_WEIGHED} moves", f"{_WEIGHED} backbone"
_ALL = Flag._field_defaults["commands"]
_SOLVED = f"{_LINKED} backbone"
_UNROOTED, _GENES, _PAPER = "concordance runs", "matrix concordance", f"{_TWO} concordance"
_OUTPUT = "output -o"
FLAGS = {
    "Input": [
        Flag("tree_a", "N", "Which tree of A's file: from 1, from -1 at the end, or a name.", _TWO),
        Flag("tree_b", "N", "The same, for B.", _TWO),
        Flag("reference", "FILE", "Compare each tree, as A, with these, as B.", "matrix"),
        Flag("reference", "FILE", "The species tree, which is B. The genes are A.", "concordance"),
        Flag("tree_b", "N", "Use one tree of the reference.", _GENES),
        Flag("burnin --burn-in", "X", "Drop each file's first trees: 100, 0.25 or 25%.", _MANY),
        Flag("thin", "N", "Then keep every Nth tree.", _MANY, int),
        Flag("reader", "NAME", "auto (the default), dendropy, ete3 or builtin.", f"{_ALL} info"),
    ],
    "Problem": [
        Flag("unrooted", "", "Compare the trees as unrooted.", hidden=_UNROOTED),
        Flag("rooted", "", "Compare clades. By default the roots mean nothing.", _UNROOTED),
        Flag("soft", "", "Take a polytomy for unknown, so that only contradictions count.", _SOFT),
        Flag("penalty", "P", "Cost of each skipped node: 0 (the default) to inf.", _WEIGHED, float),
        Flag("root_to_root", "", "Map the two roots to each other.", _WEIGHED),
        Flag(
            "fraction", "LIST...", "The share of the trees that must agree, as 1,0.9.", "backbone"
        ),
        Flag(
            "measure",
            "NAME",
            "weight (the default), similarity, distance, rf, rf-normalised, weighted-rf, "
            "branch-score or clustering.",
            "matrix",
        ),
    ],
    "Weights": [
        Flag("preset", "NAME", "agreement (the default), clades, labels or shape.", _WEIGHED),
        Flag("weights", "FILE", "A TOML file of weights. Other options override it.", _WEIGHED),
        Flag("pairs", "FILE", "Rows of: label in A, label in B, weight. Or a matrix.", _LINKED),
        Flag("weight_column", "NAME|N", "Its column of weights, by title or from 1.", _LINKED),
        Flag("groups", "FILE", "Rows of: taxon, group. One group gets partial credit.", _WEIGHED),
        Flag("group_weight", "W", "That credit; 0.5 by default.", _WEIGHED, float),
        Flag("edge_label", "KEY", "The annotation that labels the edge above a node.", _WEIGHED),
        Flag("edge_pairs", "FILE", "Weights for pairs of those labels.", _WEIGHED),
    ],
    "Names": [
        Flag("exact_names", "", "Match names letter for letter."),
        Flag("name_regex", "REGEX", "Take the taxon from a leaf's label: the first group."),
        Flag("name_attribute", "KEY", "Take the taxon from an annotation, such as S in NHX."),
        Flag("name_table", "FILE", "Rows of: label, taxon. Or ASTRAL's or GeneRax's file."),
        Flag("taxonomy", "FILE", "Name the clades by a table of lineages or groups, or a tree."),
    ],
    "Preparation": [
        Flag("split_families", "", "Cut each gene family into trees without copies.", _GENES),
        Flag("outgroup", "NAMES...", "Root on these, as A,B. A tree takes the first that it has."),
        Flag("midpoint", "", "Root halfway along the longest path."),
        Flag("min_support", "X", "Collapse branches with less support: 70, 0.95 or 80/95."),
        Flag("support_field", "FIELD", "Which number of 80/95 counts, or an annotation's key."),
        Flag("min_length", "X", "Collapse internal branches that are shorter.", kind=float),
        Flag("clade", "NAMES", "Keep one clade of A: its name, or taxa that span it.", _TWO),
        Flag("prune_unshared", "", "Remove the taxa that the other tree lacks.", _LINKED),
    ],
    "How sure": [
        Flag("certainty", "", "Is each taxon in all, some or no optimum?", _WEIGHED),
        Flag("no_certainty", "", "Skip the proof of which groups are in every answer.", "moves"),
        Flag("permutations", "N", "Shuffles of B's names, for a p-value.", "compare", int),
        Flag("seed", "S", "For the shuffles; 0 by default.", "compare", int),
        Flag("sweep", "LIST", "Penalties to try, as 0,0.5,inf.", "compare"),
    ],
    "Output": [
        Flag("json", "", "Print the result as JSON.", f"{_ALL} info"),
        Flag(
            _OUTPUT, "FILE...", "The common tree: .nwk, .nhx, .nex, .json, .tsv, .csv.", "compare"
        ),
        Flag(
            _OUTPUT, "FILE...", "Each taxon's block, or the events: .tsv, .csv or .json.", "moves"
        ),
        Flag(
            _OUTPUT, "FILE...", "The backbone: .nwk, .nhx, .nex, .json, .tsv or .csv.", "backbone"
        ),
        Flag(_OUTPUT, "FILE...", "The matrix: .tsv, .csv, .json or .phy.", "matrix"),
        Flag(
            _OUTPUT,
            "FILE...",
            "The table as .tsv, .csv or .json; the named tree as .nwk, .nhx or .nex; the figure as "
            ".png, .svg or .pdf.",
            "monophyly",
        ),
        Flag(
            _OUTPUT,
            "FILE...",
            "Table .tsv, .json; tree .nex, .nhx; pies .pdf, .png.",
            "concordance",
        ),
        Flag(_OUTPUT, "FILE...", "Branches: .tsv, .csv, .json. Figure: .png, .svg, .pdf.", "runs"),
        Flag("events", "FILE", "A row for each group that moved: TSV or CSV.", "moves"),
        Flag("output_a", "FILE...", "Tree A, annotated: .nex or .nhx.", _TWO),
        Flag("output_b", "FILE...", "The same, for B.", _TWO),
        Flag("branches", "FILE", "The verdicts on the branches: TSV or CSV.", _WEIGHED),
        Flag("verdicts", "FILE", "Each tree's verdict on each branch: TSV or CSV.", "matrix"),
        Flag("taxa", "FILE", "A row for each taxon: TSV or CSV.", _WEIGHED),
        Flag("trees", "FILE", "The trees, oddest first: TSV or CSV.", "matrix"),
        Flag("long", "FILE", "A row for each pair: TSV or CSV.", "matrix"),
        Flag("sweep_output", "FILE...", "The sweep as TSV, CSV, PNG, SVG or PDF.", "compare"),
    ],
    "Pictures": [
        Flag("tanglegram", "FILE...", "Both trees face to face: PNG, SVG or PDF.", _TWO),
        Flag("report", "FILE", "An interactive HTML page.", _TWO),
        Flag("tree_space", "FILE...", "The trees as points: PNG, SVG, PDF or TSV.", "matrix"),
        Flag("heatmap", "FILE...", "Clustered similarities: PNG, SVG or PDF.", "matrix"),
        Flag("draw", "FILE...", "The annotated tree, through ete3: PNG, SVG or PDF.", _SOLVED),
        Flag("show", "", "Open it in ete3's window.", _SOLVED),
        Flag("draw_tree", "WHICH", "What those two show: a, b, or for compare common.", _TWO),
        Flag("lengths", "", "Draw with branch lengths.", f"{_SOLVED} concordance"),
    ],
    "Figure for a paper": [
        Flag("size", "WxH", "Fit this size, as 7x9 (inches) or 18x24cm.", _PAPER),
        Flag("title_a", "TEXT", "The title above A.", _TWO),
        Flag("title_b", "TEXT", "The same, for B.", _TWO),
        Flag("italic", "", "Names in italics, without underscores.", _PAPER),
        Flag("contradictions", "", "Also mark the contradicted branches.", "moves"),
        Flag("no_caption", "", "Keep only the legend.", _PAPER),
        Flag("colours --colors", "FILE", "Colour the names by a table of taxa.", _PAPER),
        Flag("colour_by --color-by", "COLUMN", "Its column, if not that after the taxa.", _PAPER),
    ],
    "Running": [
        Flag(
            "time_limit",
            "SECONDS",
            "For a search; 60 by default, and inf for none.",
            _SOLVED,
            float,
        ),
        Flag("threads", "N", "All cores by default. A search uses one.", _SOLVED, int),
        Flag(
            "matching", "METHOD", "auto (the default), augmenting or scaling.", _WEIGHED, str, _ALL
        ),
        Flag("checkpoint", "FILE", "Keep finished work here, and resume from it.", "matrix"),
        Flag("scheduler", "ADDRESS", "A Dask scheduler.", "matrix"),
    ],
}

INPUTS = "reference weights pairs groups edge_pairs colours name_table taxonomy"
"""The options that name a file to read."""
FOR_EACH_TREE = ("name_regex", "name_attribute", "min_support", "outgroup")
FOR_A_PAPER = [flag.name.split()[0] for flag in FLAGS["Figure for a paper"]]
