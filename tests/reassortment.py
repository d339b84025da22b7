"""Simulated segments of a virus with two old lineages."""

import random
from dataclasses import dataclass, field

from spelling import Node, newick


@dataclass(eq=False)
class Lineage:
    time: float
    """Since the root."""
    name: str = ""
    children: list = field(default_factory=list)

    def edges(self):
        for child in self.children:
            yield self, child
            yield from child.edges()

    def written(self, rng, start):
        length = round((self.time - start) * rng.uniform(0.7, 1.3), 5)
        return Node(self.name, length, None, [x.written(rng, self.time) for x in self.children])


def lineage(rng, prefix, tips):
    """Sampled from year 20 to 40, along a trunk whose side branches soon die out."""
    alive, time = [], 40.0
    for i in range(tips):
        alive.append(Lineage(time := time - rng.expovariate(tips / 20), f"{prefix}/{i}"))
        while len(alive) > 1 and (rng.random() < len(alive) / 60 or i == tips - 1):
            pair = [alive.pop(rng.randrange(len(alive))) for _ in range(2)]
            alive.append(Lineage(time := time - 0.002, children=pair))
    return alive[0]


def reassort(rng, root, is_far):
    """A clade gets a parent of its own time: a close relative, or one of the other lineage."""
    while True:
        side = rng.randrange(2)
        edges = list(root.children[side].edges())
        above = {child: parent for parent, child in edges}
        fork, moved = rng.choice(edges)
        if fork not in above or (is_far and not 8 <= len(list(moved.edges())) <= len(edges) / 4):
            continue
        top = fork
        while top in above and above[top].time > fork.time - 1.5:
            top = above[top]
        edges = (root.children[1 - side] if is_far else top).edges()
        targets = [(x, y) for x, y in edges if x.time < fork.time < y.time and fork not in (x, y)]
        if targets:
            parent, target = rng.choice(targets)
            (sister,) = (x for x in fork.children if x is not moved)
            above[fork].children[above[fork].children.index(fork)] = sister
            parent.children[parent.children.index(target)] = fork
            fork.children = [moved, target]
            return


def segment(tips, near, far, seed):
    """All seeds start from one history, whose tips are named after their lineage."""
    rng = random.Random(0)
    root = Lineage(0, children=[lineage(rng, x, tips // 2) for x in ("Vic", "Yam")])
    rng = random.Random(seed)
    for is_far in [True] * far + [False] * near:
        reassort(rng, root, is_far)
    return newick(root.written(rng, 0))
