"""What a `Matrix` has long said of concordance and of runs, which have their own functions."""

from functools import cached_property
from typing import TYPE_CHECKING

from ..errors import OptionError, recorded_notes
from ..many.agreement import Agreement, agreement_of_files
from ..many.tree_set import TreeSet
from ..render.text.concordance import concordance_summary
from ..render.text.matrix import agreement_summary
from .results import WithTrees
from .rows import grown

if TYPE_CHECKING:
    from ..many.concordance.counting import BranchCounts, Votes


class OtherQuestions(WithTrees):
    _trees: TreeSet
    _notes: list[str]

    @cached_property
    def _subject(self) -> "BranchCounts":
        from ..many.concordance.counting import count_branches

        if len(self._trees.given.trees) != self._trees.rows + 1:
            raise OptionError(
                "the verdicts on a reference's branches need --reference with one tree; "
                "--tree-b chooses one of several"
            )
        with recorded_notes() as notes:
            found = count_branches(self._trees)
        self._notes.extend([x for x in notes if x not in self._notes])
        return found

    @cached_property
    def _agreement(self) -> Agreement | None:
        return agreement_of_files(self._trees)

    @property
    def branches(self) -> "list[Votes] | None":
        """For each branch of the reference, how many trees give each verdict; or None without."""
        if not self._trees.first_column:
            return None
        return [grown(self._subject.row(node), 11) for node in self._subject.counts]

    @property
    def split_frequency_sd(self) -> float | None:
        """For several files that are each a sample: how much their branches' frequencies differ."""
        return self._agreement.split_frequency_sd if self._agreement else None

    def _other_summaries(self, width: int, of_branches: bool) -> list[str]:
        parts = [concordance_summary(self._subject, self._notes, width)] if of_branches else []
        return parts + agreement_summary(self._agreement, width)
