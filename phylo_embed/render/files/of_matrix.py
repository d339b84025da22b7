"""A matrix as tables, PHYLIP and JSON."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from io import StringIO
from typing import Any, TextIO

import numpy as np

from ...errors import OptionError, note, warn
from ...many.agreement import Agreement
from ...many.matrix.cells import Cells, Certainty
from ...many.matrix.odd_trees import DistanceRank, TreeRank, ranked_trees
from ...many.measures import OF_EMBEDDINGS
from ...many.tree_space import TreeSpace
from ...tree import Floats
from ..text.words import number
from .encoding import provenance, write_rows


def _settings_columns(matrix: Cells) -> dict[str, Any]:
    mode, options = matrix.trees.mode, matrix.trees.options
    if matrix.of_splits:
        return {"mode": mode, "measure": matrix.measure}
    return {"mode": mode, "penalty": options.chosen_penalty} | (
        {"soft": True} if options.soft else {}
    )


def write_square(stream: TextIO, matrix: Cells, measure: str, delimiter: str) -> None:
    """A cell that is not proven says which way it may be wrong."""
    mark, unproven = "<=" if measure == "distance" else ">=", defaultdict(list)
    for i, j in matrix.unproven:
        unproven[i].append(j)
    write_rows(stream, [["", *matrix.trees.columns]], delimiter)
    for i, name in enumerate(matrix.trees.names):
        cells = _texts(matrix.rows(measure, i))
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


def long_rows(matrix: Cells) -> Iterator[list[Any]]:
    """A row for each pair of different trees; of a symmetric matrix, each pair once."""
    about, is_soft = _settings_columns(matrix), matrix.trees.options.soft and not matrix.of_splits
    measures = [matrix.measure] if matrix.of_splits else OF_EMBEDDINGS
    yield ["tree_a", "tree_b", "shared_taxa", *measures, *about, *["optimal", "bound"] * is_soft]
    for i, name in enumerate(matrix.trees.names):
        arrays = (matrix.shared[i], *(matrix.rows(measure, i) for measure in measures))
        cells = list(zip(*(array.tolist() for array in arrays), strict=True))
        for j in range(i + 1 if matrix.symmetric else 0, len(matrix.trees.columns)):
            if i != j or matrix.trees.first_column:
                row = [name, matrix.trees.columns[j], *cells[j], *about.values()]
                if is_soft:
                    row += [(i, j) not in matrix.unproven, matrix.unproven.get((i, j), cells[j][1])]
                yield row


def tree_space_rows(space: TreeSpace) -> Iterator[list[Any]]:
    trees, names = space.source, space.source.names + space.source.columns
    if len(space.trees) < space.total:
        note(
            f"the tree space has {len(space.trees):,} of the {space.total:,} trees: an even subset "
            f"of {space.chosen:,}, less any without a distance to every other"
        )
    measure = space.cells.measure if space.cells.of_splits else "distance"
    yield ["tree", "file", "reference", "x", "y", "x_share", "y_share", "measure", "mode"]
    for i, point in zip(space.trees.tolist(), space.points.tolist(), strict=True):
        file = trees.files[trees.file_of[i]] if i < trees.rows else None
        yield [names[i], file, file is None, *point, *space.shares.tolist(), measure, trees.mode]


def taxon_rows(matrix: Cells) -> Iterator[list[Any]]:
    about, sure = _settings_columns(matrix), matrix.certainty or {}
    yield ["taxon", "shared", "matched", "fraction", *Certainty._fields * bool(sure), *about]
    yield from ([*x, x.fraction, *sure.get(x.taxon, ()), *about.values()] for x in matrix.taxa)


def tree_rows(matrix: Cells) -> Iterator[list[Any]]:
    about = _settings_columns(matrix)
    yield [*(DistanceRank if matrix.of_splits else TreeRank)._fields, *about]
    yield from ([*row, *about.values()] for row in ranked_trees(matrix))


def write_phylip(stream: TextIO, matrix: Cells) -> None:
    """Distances, with whole names as relaxed PHYLIP allows."""
    if not matrix.symmetric:
        raise OptionError("PHYLIP needs all pairs, and symmetric weights")
    largest = np.fmax.reduce(matrix.values, None, initial=1) if matrix.of_splits else 1.0
    has_gaps = False
    if matrix.unproven:
        warn("PHYLIP cannot mark the distances that are not proven, and may be too high")
    names = [re.sub(r"[\s(),:;\[\]']", "_", name) for name in matrix.trees.names]
    if len(set(names)) < len(names):
        names = [f"{name}_{i}" for i, name in enumerate(names, 1)]
    print(len(names), file=stream)
    for i, name in enumerate(names):
        row = matrix.rows("distance", i).copy()
        row[i] = 0
        has_gaps |= bool(np.isnan(row).any())
        print(name.ljust(10), *(f"{x:.6f}" for x in np.nan_to_num(row, nan=largest)), file=stream)
    if has_gaps:
        which = "without a distance" if matrix.of_splits else "with no taxon to match"
        warn(f"PHYLIP has no missing value, so pairs {which} are written as {largest:g}")


def matrix_record(matrix: Cells, notes: Sequence[str], found: Agreement | None) -> dict[str, Any]:
    trees, measure = matrix.trees, matrix.measure
    own = {"measure": measure, measure: matrix.values.tolist()} if matrix.of_splits else None
    return {
        **provenance(trees.preparation, notes),
        "mode": trees.mode,
        "rooted": trees.options.rooted,
        "names": trees.names,
        "columns": trees.columns,
        "shared_taxa": matrix.shared.tolist(),
        **(own or _embedding_record(matrix)),
        "split_frequency_sd": found and found.split_frequency_sd,
        "samples": found
        and found._asdict() | {"differing": [x._asdict() for x in found.differing]},
    }


def _embedding_record(matrix: Cells) -> dict[str, Any]:
    options, sure = matrix.trees.options, matrix.certainty
    return {
        "soft": options.soft,
        "optimal": not matrix.unproven,
        "stopped": matrix.stopped,
        **({"bound": matrix.bound.tolist()} if options.soft else {}),
        "penalty": options.chosen_penalty,
        "weights": options.describe_weights(),
        **{measure: matrix.rows(measure).tolist() for measure in OF_EMBEDDINGS},
        "taxa": [x._asdict() | (sure[x.taxon]._asdict() if sure else {}) for x in matrix.taxa],
    }
