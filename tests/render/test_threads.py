"""Pictures from several threads, and in a notebook."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from cases import MAMMALS, svg_texts

from phylo_embed import compare


def test_tanglegrams_from_threads_keep_their_text_and_the_callers_warnings(tmp_path):
    result, paths = compare("((A,B),(C,D));", "((A,C),(B,D));"), []
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        paths = [tmp_path / f"{i}.svg" for i in range(4)]
        jobs, given = [pool.submit(result.tanglegram, path) for path in paths], 0
        while not all(job.done() for job in jobs) and given < 20_000:
            warnings.warn("mine", stacklevel=1)
            given += 1
    assert all(job.result() for job in jobs)
    assert sum(str(x.message) == "mine" for x in caught) == given
    assert len({x.read_bytes() for x in paths}) == 1 and "D" in svg_texts(paths[0])
    assert "'DejaVu Sans', Verdana, sans-serif" in paths[0].read_text()


def test_ete3_draws_from_threads(qt, tmp_path):
    result, paths = compare(*MAMMALS), [tmp_path / f"{i}.svg" for i in range(3)]
    result.draw(paths[0])
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(result.draw, paths[1:]))
    assert svg_texts(paths[0]) == svg_texts(paths[1]) == svg_texts(paths[2]) != []
    assert "DejaVu Sans, Verdana, sans-serif" in paths[1].read_text()


@pytest.mark.parametrize("name", ["A", "水"])
def test_a_notebook_shows_a_tanglegram(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        axes = compare(*[f"(({name},B),C);"] * 2).tanglegram()
        assert axes._repr_png_().startswith(b"\x89PNG")
