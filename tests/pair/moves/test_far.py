"""What the summaries and the picture call far."""

from types import SimpleNamespace

import numpy as np

from phylo_embed import moves
from phylo_embed.render.figures.segments import _AGAIN, _STAYS, _Shading
from phylo_embed.render.scene.shades import shades

A = "(((a:1,b:1):1,(c:1,d:1):1):10,((e:1,f:1):1,(g:1,h:1):1):10);"
B = "((b:2,(c:1,d:1):1):10,(((a:1,e:1):.5,f:1.5):.5,(g:1,h:1):1):10);"


def test_a_large_negative_jump_is_far():
    first = "((((b:1,c:1):1,d:2):10,((e:1,f:1):1,(g:1,h:1):1):10):1,a:13);"
    second = "(((b:1,c:1):1,d:2):10,(((a:.5,e:.5):.5,f:1):1,(g:1,h:1):1):10);"
    assert str(moves(first, second)).startswith("1 group of 1 jumped far, by -1.39")
    assert _Shading(moves(first, second, first)._subject).fill(0, 1) != _STAYS


def test_the_jumps_of_an_unproven_answer_are_in_doubt():
    assert "unproven answer" in moves(A, B, time_limit=0).summary(1000).splitlines()[0]
    assert "unproven" not in str(moves(A, B))


def test_a_tree_that_lacks_a_group_is_not_said_to_keep_it(tmp_path):
    found = moves(A, B, "((b:2,(c:1,d:1):1):10,((e:1,f:1):1,(g:1,h:1):1):10);")
    found.write(tmp_path / "events.tsv")
    assert "- absent" in found.summary(1000)
    assert "\tabsent\t" in (tmp_path / "events.tsv").read_text()


def test_one_tree_without_lengths_hides_no_other_correlation():
    assert "0.49" in str(moves(A, B, "(((a,b),(c,d)),((e,f),(g,h)));"))


def test_a_near_move_has_the_shade_of_the_far_group_that_carries_it(corpus):
    files = [corpus / f"swine_h1_{x}.nwk" for x in ("ha", "na", "ha")]
    options = {"midpoint": True, "min_support": 0.95, "min_length": 1e-5, "certainty": False}
    found = moves(*files, **options)._subject
    shading, blocks, seen = _Shading(found), found.pairs[0], set()
    for block, jump in enumerate(blocks.jumps[1:], 1):
        if (above := blocks.inside[block]) and blocks.jumps[above] > 1:
            seen.add(jump > 1)
            expected = _AGAIN if jump > 1 else shading.of_jump(blocks.jumps[above])
            assert shading.fill(0, block) == expected
    assert seen == {True, False}


def test_the_bulk_is_pale_even_if_the_roots_block_is_another():
    blocks = SimpleNamespace(
        jumps=np.array([np.nan, 1.5, 0.1, 1.0]),
        inside=np.array([-1, 0, 1, 0]),
        block=np.array([0, 1, 1, 2, 2, 3]),
    )
    assert [x.tolist() for x in shades(blocks)] == [[1.5, 0, 0.1, 1.0], [1, 0, 0, 2]]
