"""A matrix as tables, PHYLIP and JSON."""

import re
from collections import defaultdict
from collections.abc import Iterator
from io import StringIO
from itertools import compress
from typing import Any, TextIO

import numpy as np

from ...errors import OptionError, note, warn
from ...many.matrix.odd_trees import DistanceRank, TreeRank, ranked_trees
from ...many.matrix.values import Certainty, MatrixValues
from ...many.measures import OF_EMBEDDINGS, OF_SPLITS
from ...tree import Floats
from ..annotated import with_concordance
from ..text.matrix import matrix_settings
from ..text.words import number
from .encoding import provenance, write_rows
from .newick import TreeText


def _settings_columns(matrix: MatrixValues, of_splits: bool = False) -> dict[str, Any]:
    if of_splits:
        return {"mode": matrix.mode, "measure": matrix.measure}
    return {"mode": matrix.mode, "penalty": matrix.penalty} | (
        {"soft": True} if matrix.soft else {}
    )


def write_square(stream: TextIO, matrix: MatrixValues, measure: str, delimiter: str) -> None:
    """A cell that is not proven says which way it may be wrong."""
    mark, unproven = "<=" if measure == "distance" else ">=", defaultdict(list)
    for i, j in () if measure in OF_SPLITS or not matrix.soft else matrix._job.embeddings.unproven:
        unproven[i].append(j)
    write_rows(stream, [["", *matrix.columns]], delimiter)
    for i, name in enumerate(matrix.names):
        cells = _texts(matrix._rows(measure, i))
        for j in unproven[i]:
            cells[j] = mark + cells[j]
        write_rows(head := StringIO(), [[name, ""]], delimiter)
        stream.write(f"{head.getvalue()[:-1]}{delimiter.join(cells)}\n")


def _texts(row: Floats) -> list[str]:
    """Each distinct number is spelled once."""
    if 0 <= row.min() <= row.max() < len(row) and ((index := row.astype(int)) == row).all():
        distinct = np.arange(index.max() + 1.0)
    else:
        distinct, index = np.unique(row, return_inverse=True)
    return np.array(list(map(number, distinct.tolist())), object)[index].tolist()


def long_rows(matrix: MatrixValues) -> Iterator[list[Any]]:
    """A row for each pair of different trees; of a symmetric matrix, each pair once."""
    about, is_soft = (
        _settings_columns(matrix, matrix._of_splits),
        matrix.soft and not matrix._of_splits,
    )
    measures = [matrix.measure] if matrix._of_splits else OF_EMBEDDINGS
    yield ["tree_a", "tree_b", "shared_taxa", *measures, *about, *["optimal", "bound"] * is_soft]
    for i, name in enumerate(matrix.names):
        arrays = (matrix._shared[i], *(matrix._rows(measure, i) for measure in measures))
        cells = list(zip(*(array.tolist() for array in arrays), strict=True))
        for j in range(i + 1 if matrix.symmetric else 0, len(matrix.columns)):
            if i != j or matrix.columns is not matrix.names:
                row = [name, matrix.columns[j], *cells[j], *about.values()]
                if is_soft:
                    row += [(i, j) not in matrix.unproven, matrix.unproven.get((i, j), cells[j][1])]
                yield row


def tree_space_rows(matrix: MatrixValues) -> Iterator[list[Any]]:
    from ...many.tree_space import tree_space

    space, (files, file_of), rows = tree_space(matrix), matrix._files, len(matrix.names)
    if len(space.trees) < (total := len(matrix._job.given.trees)):
        note(
            f"the tree space has {len(space.trees):,} of the {total:,} trees: an even subset of "
            f"{space.chosen:,}, less any without a distance to every other"
        )
    about = [
        *space.shares.tolist(),
        matrix.measure if matrix._of_splits else "distance",
        matrix.mode,
    ]
    yield ["tree", "file", "reference", "x", "y", "x_share", "y_share", "measure", "mode"]
    for i, point in zip(space.trees.tolist(), space.points.tolist(), strict=True):
        own = (matrix.names[i], files[file_of[i]]) if i < rows else (matrix.columns[i - rows], None)
        yield [*own, i >= rows, *point, *about]


def taxon_rows(matrix: MatrixValues) -> Iterator[list[Any]]:
    about = _settings_columns(matrix)
    yield [
        "taxon",
        "shared",
        "matched",
        "fraction",
        *(Certainty._fields if matrix.certainty else ()),
        *about,
    ]
    for count in matrix.taxa:
        yield [
            *count,
            count.fraction,
            *(matrix.certainty or {}).get(count.taxon, ()),
            *about.values(),
        ]


def tree_rows(matrix: MatrixValues) -> Iterator[list[Any]]:
    about = _settings_columns(matrix, matrix._of_splits)
    yield [*(DistanceRank if matrix._of_splits else TreeRank)._fields, *about]
    yield from ([*row, *about.values()] for row in ranked_trees(matrix))


def concordance_rows(matrix: MatrixValues) -> Iterator[list[Any]]:
    from ...many.concordance.counting import Concordance

    at = Concordance._fields.index("decisive")
    yield [*Concordance._fields[:at], "mode", *Concordance._fields[at:]]
    for row in map(matrix._concordance.row, matrix._concordance.counts):
        cells = ["; ".join(x) if isinstance(x, tuple) else x for x in row]
        yield [*cells[:at], matrix.mode, *cells[at:]]


def verdict_rows(matrix: MatrixValues) -> Iterator[list[Any]]:
    """A branch's column has its position and its span, as in the table of branches."""
    from ...pair.branches.verdicts import VERDICTS

    found = matrix._concordance
    rows = found.counts.values()
    positions = ["added" if row.position is None else str(row.position) for row in rows]
    titles = (
        f"{position}: {row.clade or ' to '.join(row.span)}"
        for position, row in zip(positions, rows, strict=True)
    )
    yield ["tree", *titles, "has_best_rival_of", "mode"]
    for name, verdicts, flags in zip(
        matrix.names, found.verdicts, found.has_best_rival, strict=True
    ):
        words = map(VERDICTS.__getitem__, verdicts.tolist())
        yield [name, *words, "; ".join(compress(positions, flags)), matrix.mode]


def reference_text(matrix: MatrixValues) -> TreeText:
    return TreeText(
        *with_concordance(matrix),
        {"mode": matrix.mode, "trees": len(matrix.names)},
        f"The verdicts of {len(matrix.names):,} trees: {matrix_settings(matrix)}",
    )


def write_phylip(stream: TextIO, matrix: MatrixValues, measure: str) -> None:
    """Distances, with whole names as relaxed PHYLIP allows."""
    measure, largest = measure if measure in OF_SPLITS else "distance", 1.0
    if measure in OF_SPLITS:
        largest = np.fmax.reduce(matrix.values(measure), None, initial=1)
    if not matrix._is_symmetric(measure):
        raise OptionError("PHYLIP needs all pairs, and symmetric weights")
    has_gaps = False
    if matrix.unproven:
        warn("PHYLIP cannot mark the distances that are not proven, and may be too high")
    names = [re.sub(r"[\s(),:;\[\]']", "_", name) for name in matrix.names]
    if len(set(names)) < len(names):
        names = [f"{name}_{i}" for i, name in enumerate(names, 1)]
    print(len(names), file=stream)
    for i, name in enumerate(names):
        row = matrix._rows(measure, i).copy()
        row[i] = 0
        has_gaps |= bool(np.isnan(row).any())
        print(name.ljust(10), *(f"{x:.6f}" for x in np.nan_to_num(row, nan=largest)), file=stream)
    if has_gaps:
        which = "without a distance" if measure in OF_SPLITS else "with no taxon to match"
        warn(f"PHYLIP has no missing value, so pairs {which} are written as {largest:g}")


def matrix_record(matrix: MatrixValues, measure: str | None = None) -> dict[str, Any]:
    measure, found = measure or matrix.measure, matrix._agreement
    if measure in OF_SPLITS:
        own = {"measure": measure, measure: matrix.values(measure).tolist()}
    else:
        own = _embedding_record(matrix)
    return {
        **provenance(matrix.preparation, matrix.notes),
        "mode": matrix.mode,
        "rooted": matrix.mode != "unrooted",
        "names": matrix.names,
        "columns": matrix.columns,
        "shared_taxa": matrix.shared_taxa.tolist(),
        **own,
        "split_frequency_sd": matrix.split_frequency_sd,
        "samples": found
        and found._asdict() | {"differing": [x._asdict() for x in found.differing]},
    }


def _embedding_record(matrix: MatrixValues) -> dict[str, Any]:
    solved = matrix._job.embeddings
    return {
        "soft": matrix.soft,
        "optimal": not solved.unproven,
        "stopped": solved.stopped,
        **({"bound": matrix.bound.tolist()} if matrix.soft else {}),
        "penalty": matrix.penalty,
        "weights": matrix.weighting,
        **{measure: matrix.values(measure).tolist() for measure in OF_EMBEDDINGS},
        "taxa": [
            count._asdict() | (matrix.certainty[count.taxon]._asdict() if matrix.certainty else {})
            for count in matrix.taxa
        ],
    }
