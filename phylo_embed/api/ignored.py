"""Warn of an argument that the job cannot use."""

from ..errors import IS_COMMAND, warn
from ..many.measures import OF_SPLITS
from ..pair.options import Options


def warn_of_side_b(options: Options, reason: str) -> None:
    """For a job in which every tree is an A."""
    for name in options.given_for_b():
        warn(f"--{name.replace('_', '-')}-b has no effect, since {reason}")


def warn_of_embedding_options(options: Options, measure: str, certainty: bool) -> None:
    """The note on tables of weights, penalties and soft polytomies comes from the job."""
    for what, is_given in (
        # A command knows whether an output will show it, and warns if none does.
        ("--certainty", certainty and not IS_COMMAND.get()),
        ("--root-to-root", options.root_to_root),
        ("--matching", options.matching != "auto"),
        ("a weight function", options.has_function),
    ):
        if is_given and measure in OF_SPLITS:
            warn(f"{what} is for embeddings, so it has no effect on {measure}")
