"""Run a matrix's blocks on Dask distributed."""

import uuid
from collections.abc import Generator, Iterable
from contextlib import ExitStack, suppress
from itertools import islice
from typing import Any

from ..._version import __version__
from ...errors import OptionError, remark
from .tiling import Block, Outcome, Tiling

try:
    import distributed
except ImportError:
    raise OptionError("a cluster needs Dask; run: pip install distributed") from None

_IN_FLIGHT = 2000


class _Trees(distributed.WorkerPlugin):
    """The scheduler sends this once to each worker, and to any that joins or restarts later."""

    def __init__(self, work: Tiling) -> None:
        self.work = work


def _run(plugin: str, block: Block, version: str) -> Outcome | Exception:
    """An error of the work itself is handed back, so that it is not taken for the cluster's."""
    if version != __version__:
        return _mismatch("a worker", __version__, version)
    work = distributed.get_worker().plugins[plugin].work
    try:
        return work.run(block)
    except Exception as error:
        return error


def _mismatch(who: str, theirs: str | None, ours: str) -> OptionError:
    has = f"has phylo-embed {theirs}" if theirs else "lacks phylo-embed"
    return OptionError(f"{who} {has}; install version {ours}, as here, on the whole cluster")


def _check_versions(client: Any) -> None:
    def version() -> str | None:
        """Sent by value, so that it runs where this package is missing."""
        try:
            return __import__("phylo_embed").__version__
        except ImportError:
            return None

    if not client.nthreads():
        remark("the scheduler has no workers yet; waiting for some")
        client.wait_for_workers(1)
    found = {f"the worker {address}": own for address, own in client.run(version).items()}
    for who, theirs in (found | {"the scheduler": client.run_on_scheduler(version)}).items():
        if theirs != __version__:
            raise _mismatch(who, theirs, __version__)


def on_cluster(
    work: Tiling, blocks: Iterable[Block], client: Any
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. `client` is a Client, or the address of a scheduler."""
    name, waiting = f"phylo-embed-{uuid.uuid4().hex}", iter(blocks)
    try:
        with ExitStack() as stack:
            if isinstance(client, str):
                client = stack.enter_context(_connect(client))
            _check_versions(client)
            stack.callback(_withdraw, client, name)
            client.register_plugin(_Trees(work), name=name)
            running = distributed.as_completed(loop=client.loop)
            stack.callback(running.clear)
            while True:
                for block in islice(waiting, _IN_FLIGHT - running.count()):
                    running.add(
                        client.submit(_run, name, block, __version__, pure=False, retries=2)
                    )
                if running.is_empty():
                    return
                if isinstance(outcome := next(running).result(), Exception):
                    break
                yield outcome
    except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
        raise OptionError(f"the cluster failed: {error}; --checkpoint lets a run resume") from error
    raise outcome


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _withdraw(client: Any, name: str) -> None:
    with suppress(Exception):  # A cluster that is gone holds nothing.
        client.unregister_worker_plugin(name)
