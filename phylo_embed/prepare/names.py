"""Decide which labels name the same thing."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import count, filterfalse, islice
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..adapters.labels import name_and_support
from ..adapters.tables.known import IN_BOTH, TreeLabels
from ..errors import OptionError, note, quoted, some, warn
from ..patterns import regex
from ..tree import Flags, Ints, Labelled, Tree

if TYPE_CHECKING:
    from .name_table import NameTable

Labels = Sequence[str | None]

_STRAIGHT = str.maketrans("‘’“”", "''\"\"")
_UNCHANGING = bytes(range(ord("!"), ord("~") + 1)).translate(None, b"'\"")
_MAY_CHANGE = regex(f"[^{re.escape(_UNCHANGING.decode())}]")
_MARKS = regex(r"(?<=.)(?:_*\{[^{}]*\}|_*[#$]_?[0-9]+(?:\.[0-9]+)?)+$")
_GLUED = regex(r"[^_][#$][0-9.]+$")
_MOST_NEAR_MISSES = 5000


def canonical(name: str) -> str:
    """The name without its quotes, in one Unicode form, and with underscores for spaces."""
    if name.isascii() and name.isprintable() and (plain := name.strip())[:1] not in ("'", '"'):
        return plain.replace(" ", "_")
    name = unicodedata.normalize("NFC", name).translate(_STRAIGHT).strip()
    if len(name) > 2 and name[0] == name[-1] and name[0] in "'\"":
        name = name[1:-1].replace(name[0] * 2, name[0]).strip()
    return re.sub(r"\s*\n\s*|\s", "_", name)  # A writer may have wrapped its lines.


def _unmarked(key: str) -> str:
    """Without HyPhy's {Foreground} or PAML's #1 at its end."""
    return _MARKS.sub("", key) if key[-1:] in "}0123456789" else key


def _numbered(labels: list[str], seen: dict[str, int]) -> Ints:
    """Each label's number in `seen`, to which new ones are added. The loops all run in C."""
    if not seen:
        seen.update(zip(labels, count(1)))
        if len(seen) == len(labels):
            return np.arange(1, len(labels) + 1)
        seen.clear()
    try:
        found = itemgetter(*labels)(seen) if len(labels) > 1 else [seen[x] for x in labels]
        return np.frombuffer(array("q", found), np.int64)
    except KeyError:
        seen.update(
            zip(filterfalse(seen.__contains__, dict.fromkeys(labels)), count(len(seen) + 1))
        )
        return _numbered(labels, seen)


class Names:
    """A number for each name in some trees. Equal names share one, and no name has 0."""

    def __init__(self, trees: Sequence[Labels | Labelled], exact: bool) -> None:
        self.exact = exact
        seen: dict[str, int] = {}
        self.numbers: list[Ints] = []
        """For each tree, each node's number."""
        for each in trees:
            nodes, labels, total = each if isinstance(each, Labelled) else Labelled.of(each)
            self.numbers.append(np.zeros(total, np.intp))
            self.numbers[-1][nodes] = _numbered(labels, seen)
        self._keys = list(seen)
        self.spellings: Labels = [None, *self._keys]
        """By number, as first typed."""
        self._index: dict[str, int] | None = None
        self._folded: dict[str, set[int]] = defaultdict(set)
        self._same: Ints = np.arange(len(self.spellings))
        if not exact:
            text = "".join(self._keys)
            if text.encode(errors="ignore").translate(None, _UNCHANGING):
                self._join_forms()
            self._join_leftovers(str.casefold, "without regard to case")
            if any(map(text.__contains__, "{#$")):
                self._join_leftovers(_unmarked, "without their marks")

    def __len__(self) -> int:
        return len(self.spellings)

    def _join_forms(self) -> None:
        self._keys = [canonical(k) if _MAY_CHANGE.search(k) else k for k in self._keys]
        seen: dict[str, int] = {}
        self._join(np.array([0, *map(seen.setdefault, self._keys, count(1))]))

    def _join_leftovers(self, simplified: Callable[[str], str], how: str) -> None:
        """Join names that some tree lacks and that simplify alike, unless one tree has both."""
        holders = np.zeros(len(self), np.intp)
        for numbers in self.numbers:
            holders[numbers] += 1  # Once for a repeated name.
        left_over = np.flatnonzero((holders > 0) & (holders < len(self.numbers)))
        groups = defaultdict(list)
        for number in left_over[left_over > 0].tolist():
            groups[simplified(self._keys[number - 1])].append(number)
        if len(groups) == np.count_nonzero(left_over):
            return
        same = np.arange(len(self))
        for key, group in groups.items():
            if group[1:]:
                first = min(group, key=lambda x: len(self._keys[x - 1]))
                # Sample 7001#3 is not 7001#4, though either may be 7001 with a mark.
                if (
                    self._keys[first - 1] == key
                    or not any(_GLUED.search(self._keys[x - 1]) for x in group)
                    or simplified is str.casefold
                ):
                    same[group] = first
        for numbers in self.numbers:
            ambiguous = np.bincount(same[np.unique(numbers)], minlength=len(self))[same] > 1
            same[ambiguous] = np.flatnonzero(ambiguous)
        if changed := np.flatnonzero(same != np.arange(len(self))).tolist():
            one, two = (quoted(self.spellings[x] or "") for x in (same[changed[0]], changed[0]))
            note(
                f"matched {len(changed):,} name(s) {how}, such as {one} and {two} "
                "(--exact-names turns this off)"
            )
            self._join(same)

    def _join(self, same: Ints) -> None:
        self._same = same[self._same]
        self.numbers = [same[numbers] for numbers in self.numbers]

    def find(self, name: str) -> int:
        """The number of a name from a table or an option; 0 if no tree has it."""
        number, is_loose = self.look_up(name)
        if is_loose:
            note("some names in a table or an option were matched without regard to case or marks")
        return number

    def look_up(self, name: str) -> tuple[int, bool]:
        """The same without a note; and whether it matches only without its case or marks."""
        if self._index is None:
            self._index = dict(zip(self._keys, self._same[1:].tolist(), strict=True))
            for key, number in self._index.items():
                self._folded[key.casefold()].add(number)
                self._folded[_unmarked(key).casefold()].add(number)
        if self.exact:
            return self._index.get(name, 0), False
        if (key := canonical(name)) not in self._index and ":" in key:  # A label with its support.
            key = name_and_support(key, {})[0] or key
        if key not in self._index and len(alike := self._folded.get(key.casefold(), ())) == 1:
            return next(iter(alike)), True
        return self._index.get(key, 0), False

    def in_tables(self, holders: Ints | Flags | None = None) -> TreeLabels:
        """For reading a table. `holders` has by number whether a name counts, or in which tree."""
        if holders is None:
            holders = np.arange(len(self)) > 0
        held = (holders * IN_BOTH if holders.dtype == bool else holders).tolist()
        held[0] = 0
        return TreeLabels(
            lambda name: held[self.look_up(name)[0]],
            lambda cells: bool(_near_labels(cells, filter(None, self.spellings))),
        )

    def near(self, unknown: Iterable[str], is_wanted: Flags) -> str:
        """A clause that sets labels of a table beside the wanted names that nearly match them."""
        wanted = (self.spellings[x] or "" for x in np.flatnonzero(is_wanted).tolist())
        pairs = _near_labels(unknown, filter(None, wanted))
        shown = "; ".join(f"{quoted(one)} nearly matches {quoted(two)}" for one, two in pairs[:3])
        return shown + f"; and {len(pairs) - 3:,} more do" * (len(pairs) > 3)


def _near_labels(labels: Iterable[str], names: Iterable[str]) -> list[tuple[str, str]]:
    """R also puts an X before a title that begins with a digit."""
    typed = {re.sub("^X(?=[0-9])", "", label): label for label in labels}
    typed |= {label: label for label in typed.values()}
    pairs = near_misses(typed, names, 4 * _MOST_NEAR_MISSES)
    return list({typed[label]: name for label, name in pairs}.items())


def taxon_names(
    tree: Tree, pattern: str | None, attribute: str | None, table: "NameTable | None" = None
) -> Labels:
    """Each node's name for matching: its label or an annotation, or for a leaf a part of that.

    A leaf that the table lists, by the whole or by that part, has the table's taxon.
    """
    if pattern is None and attribute is None and table is None:
        return tree.labels
    names, leaves = list(tree.labels), tree.leaves.tolist()
    if attribute is not None:
        values = [(notes or {}).get(attribute) for notes in tree.annotations]
        lacking = [names[leaf] or "" for leaf in leaves if not values[leaf]]
        if len(lacking) == len(leaves):
            known = dict.fromkeys(key for leaf in leaves for key in tree.annotations[leaf] or ())
            has = f"they have {some(known, 8)}" if known else "they have none"
            warn(f"{tree.source}: no leaf has the annotation {quoted(attribute)} ({has})")
        elif lacking:
            warn(f"{tree.source}: {some(lacking)} lack {quoted(attribute)} and keep their labels")
        names = [value or name for value, name in zip(values, names, strict=True)]
    if table is not None:
        listed = {leaf: taxon for leaf in leaves if (taxon := table.taxon(names[leaf]))}
        names = [listed.get(node, name) for node, name in enumerate(names)]
        leaves = [leaf for leaf in leaves if leaf not in listed]
    if pattern is not None:
        missed = []
        for leaf in leaves:
            if part := part_of(name := names[leaf] or "", pattern):
                names[leaf] = (table and table.taxon(part)) or part
            elif name:
                missed.append(name)
        if missed:
            warn(f"{tree.source}: --name-regex does not match {some(missed)}, which stay whole")
    return names


def part_of(name: str, pattern: str) -> str | None:
    """The first group that matches, or else the whole match."""
    try:
        found = re.search(pattern, name)
    except re.error as error:
        raise OptionError(f"--name-regex {quoted(pattern)} is not valid: {error}") from None
    return next(filter(None, found.groups()), found[0]) if found else None


def _variants(name: str) -> list[str]:
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())
    letters = range(len(plain)) if 5 <= len(plain) <= 100 else ()
    shorter = (plain[:i] + plain[i + 1 :] for i in letters if not plain[i].isdigit())
    return [plain, *shorter] if plain else []


def near_misses(
    only_a: Iterable[str], only_b: Iterable[str], most: int | None = _MOST_NEAR_MISSES
) -> list[tuple[str, str]]:
    """Pairs that differ only in punctuation, case and one letter. Digits tell samples apart.

    Only the `most` first names of each tree are tried.
    """
    index = {key: name for name in islice(only_b, most) for key in _variants(name)}
    pairs = []
    for name in islice(only_a if index else (), most):
        if other := next(filter(None, map(index.get, _variants(name))), None):
            pairs.append((name, other))
    return pairs


def near_misses_among(spellings: Labels, has: Flags) -> list[tuple[str, str]]:
    """The same among many trees, for names that no tree has both of. `has` is [tree, number]."""
    index: dict[str, list[int]] = defaultdict(list)
    pairs = []
    for number in np.flatnonzero(has.any(axis=0) & ~has.all(axis=0))[:_MOST_NEAR_MISSES].tolist():
        keys = _variants(name := spellings[number] or "")
        alike = dict.fromkeys(x for key in keys for x in index[key])
        if other := next((x for x in alike if not (has[:, x] & has[:, number]).any()), 0):
            pairs.append((spellings[other] or "", name))
        for key in keys:
            index[key].append(number)
    return pairs


def note_near_misses(pairs: Sequence[tuple[str, str]], advice: str) -> None:
    shown = "; ".join(f"{quoted(one)} and {quoted(two)}" for one, two in pairs[:3])
    note(f"{len(pairs):,} unmatched name(s) nearly match: {shown} ({advice})")


class ByName(dict[str, str]):
    """Values by taxon, which also answers to the other spellings of a name."""

    def __init__(
        self, values: Mapping[str, str], spellings: Callable[[], Mapping[str, str]]
    ) -> None:
        super().__init__(values)
        self._spellings = cache(spellings)

    def __missing__(self, name: str) -> str:
        return super().__getitem__(self._spellings()[name])

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self._spellings()

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is `get`)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
