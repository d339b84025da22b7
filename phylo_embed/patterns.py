"""Patterns that are compiled at their first use. A small command uses few of those it imports."""

import re
from typing import Any, cast


class _Deferred:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        found = vars(self)[name] = getattr(re.compile(self.pattern, self._flags), name)
        return found


def regex(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """For a module's constants. Call its methods, since the functions of `re` do not take it."""
    return cast(re.Pattern[str], _Deferred(pattern, flags))
