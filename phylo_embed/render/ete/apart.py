"""Draw in a process of its own. Qt may be used only from the main thread of one."""

import pickle
import subprocess
import sys
from pathlib import Path

from ...errors import OptionError, PhyloEmbedError, recorded_notes, warn
from ...tree import with_fields
from ..captioned_tree import CaptionedTree

_START = "import pickle, sys; sys.path[:], job = pickle.load(sys.stdin.buffer); "
_START += "run, *given = pickle.loads(job); pickle.dump(run(*given), sys.stdout.buffer)"


def draw_apart(found: CaptionedTree, lengths: bool, path: Path) -> None:
    tree = with_fields(found.tree, namespace=None, chosen_from=())
    job = pickle.dumps((_drawn, found._replace(tree=tree, namespace=None), lengths, path))
    ran = subprocess.run(
        [sys.executable, "-P", "-c", _START],
        input=pickle.dumps((sys.path, job)),
        capture_output=True,
    )
    if ran.returncode:
        cause = ran.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise OptionError(f"the drawing failed: {cause or 'its process crashed'}")
    if isinstance(outcome := pickle.loads(ran.stdout), Exception):
        raise outcome
    for text in outcome:
        warn(text)


def _drawn(found: CaptionedTree, lengths: bool, path: Path) -> list[str] | Exception:
    """Its notes, or its fault."""
    from .drawing import draw_here

    try:
        with recorded_notes() as notes:
            draw_here(found, lengths, path)
    except (PhyloEmbedError, OSError) as error:
        return error
    return notes
