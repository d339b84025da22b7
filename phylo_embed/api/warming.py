"""Compile every kernel, by running a small job of each kind."""

import random
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

from ..errors import OptionError
from ..machine.jit import Budget
from ..machine.kernel_cache import home, wanted_home
from ..machine.threads import Progress
from ..weights.spec import Weights
from .backbone import backbone
from .many import matrix
from .moves import moves
from .pair import compare


def compile_all(progress: Progress) -> str:
    """Returns the folder in which they are kept."""
    if (folder := home()) is None:
        raise OptionError(f"{wanted_home()}: cannot be written; name a folder in NUMBA_CACHE_DIR")
    usual, jobs = (Budget.seconds, Budget.each), list(_jobs())
    Budget.seconds = Budget.each = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for done, job in enumerate(jobs, 1):
                job()
                progress(done / len(jobs))
    finally:
        Budget.seconds, Budget.each = usual
    return folder


def _tree(taxa: int, seed: int, widest: int = 2, is_ladder: bool = False) -> str:
    rng, parts = random.Random(seed), [f"t{i}[&kind=x]:1" for i in range(taxa)]
    rng.shuffle(parts)
    while len(parts) > 1:
        below = [parts.pop() for _ in range(min(len(parts), rng.randint(2, widest)))]
        at = len(parts) if is_ladder else rng.randint(0, len(parts))
        parts.insert(at, f"({','.join(below)})[&kind=x]:1")
    return parts[0] + ";"


def _branches(run: Callable[..., Any], *trees: Any, **options: Any) -> Any:
    return run(*trees, **options).branches


def _jobs() -> Iterator[Callable[[], Any]]:
    small, large, tangled = ([_tree(taxa, i, 3) for i in range(4)] for taxa in (12, 1200, 120))
    gaining, costing = (Weights(edge_label="kind", edge_pairs={("x", "x"): x}) for x in (1, -1))
    for weights, matching in product(("agreement", "shape", gaining, costing), ("auto", "scaling")):
        options: dict[str, Any] = {"weights": weights, "matching": matching}
        yield partial(compare, large[0], large[1], threads=2, **options)
        yield partial(matrix, small, **options)
    yield partial(matrix, [*small, _tree(9, 0)], measure="rf")
    ladders = [_tree(700, i, is_ladder=True) for i in range(2)]
    for rooted in (True, False):
        yield partial(compare, large[0], large[1], rooted=rooted)
        yield partial(compare, small[0].replace(":1", ":0"), small[1], rooted=rooted)
        yield partial(compare, ladders[0], ladders[1], rooted=rooted)
        yield partial(_branches, compare, small[0], small[1], rooted=rooted, soft=True)
        yield partial(moves, tangled[0], tangled[1], rooted=rooted, time_limit=2)
        yield partial(_branches, matrix, small, small[0], rooted=rooted)
        for fraction, soft in product((1, 0.6), (False, True)):
            yield partial(backbone, small, fraction, rooted=rooted, soft=soft)
