// The three trees, and which of their nodes are shown where. Nodes are numbered in preorder.

const data = JSON.parse(document.getElementById("data").textContent);
const [MATCHED, CONFLICT, ABSENT, COPY, SKIPPED, OUTSIDE, PLACED] = [0, 1, 2, 3, 4, 5, 6];
const VERDICTS = ["shared", "contradicted", "unresolved", "uninformative"], CONTRADICTED = 1;
const FEW_TAXA = 3;  // So many say more by their own names than by that of a clade around them.

function indexed(tree) {
  const n = tree.parent.length, size = new Int32Array(n).fill(1), count = new Int32Array(n);
  for (let i = n - 1; i >= 0; i--) {
    count[i] ||= 1;
    if (i) size[tree.parent[i]] += size[i];
    if (i) count[tree.parent[i]] += count[i];
  }
  const pair = new Int32Array(n).fill(-1);
  const added = new Set(tree.added);
  tree.mapped.forEach((node, index) => { if (pair[node] < 0 && !added.has(index)) pair[node] = index; });
  const leaves = tree.parent.map((_, i) => i).filter(i => size[i] === 1);
  return {...tree, size, count, leaves, pair, linked: new Map(), folded: new Set(), focus: 0, start: 0, span: 1};
}

const [treeA, treeB] = data.trees.map(indexed);
const opposite = tree => tree === treeB ? treeA : treeB;
const holds = (tree, node, other) => node <= other && other < node + tree.size[node];

// The common tree follows the order and the rows of A.
const common = (() => {
  const order = data.pairOrder, mapped = [];
  order.forEach((pair, node) => { mapped[pair] = node; });
  const inA = order.map(pair => treeA.mapped[pair]);
  const own = (tree, pair) => tree.pair[tree.mapped[pair]] === pair && tree.label[tree.mapped[pair]];
  const namer = pair => own(treeA, pair) ? treeA : treeB;
  return indexed({
    nameVerdict: order.map(pair => namer(pair).nameVerdict[namer(pair).mapped[pair]]),
    name: data.moves ? "What stays" : "Common tree",
    parent: order.map(pair => mapped[data.pairParent[pair]] ?? -1),
    label: order.map(pair => own(treeA, pair) || own(treeB, pair) || ""),
    kind: order.map(() => MATCHED),
    stroke: order.map(() => MATCHED),
    certainty: treeA.certainty && inA.map(node => treeA.certainty[node]),
    inA,
    mapped,
  });
})();
const trees = [common, treeA, treeB];

data.links[0].forEach((a, i) => {
  const b = data.links[1][i];
  for (const [tree, own, other] of [[treeA, a, b], [treeB, b, a]]) {
    if (!tree.linked.has(own)) tree.linked.set(own, []);
    tree.linked.get(own).push(other);
  }
});

/** Give each node its y from 0 to 1: NaN out of focus, and within a folded clade that clade's. */
function layOut(tree) {
  const n = tree.parent.length, y = new Float64Array(n).fill(NaN), height = new Int32Array(n);
  tree.tips = [];
  for (let i = tree.focus; i < tree.focus + tree.size[tree.focus];) {
    const isTip = tree.size[i] === 1 || tree.folded.has(i);
    if (isTip && (tree !== common || treeA.isTip[tree.inA[i]])) tree.tips.push(i);
    i += isTip ? tree.size[i] : 1;
  }
  tree.isTip = new Uint8Array(n);
  tree.tips.forEach((tip, row) => {
    y.fill(tree === common ? treeA.y[tree.inA[tip]] : (row + 0.5) / tree.tips.length, tip, tip + tree.size[tip]);
    [tree.isTip[tip], height[tip]] = [1, +(tree.size[tip] > 1)];
  });
  const [top, bottom, first, last] = [0, 1, 2, 3].map(() => y.slice()), isFixed = y.map(x => +(x === x));
  for (let i = n - 1; i >= tree.focus; i--) {
    const above = tree.parent[i];
    if (!isFixed[i]) y[i] = (first[i] + last[i]) / 2;
    if (i === tree.focus || Number.isNaN(y[i]) || isFixed[above]) continue;
    if (Number.isNaN(last[above])) [last[above], bottom[above]] = [y[i], bottom[i]];
    [first[above], top[above], height[above]] = [y[i], top[i], Math.max(height[above], height[i] + 1)];
  }
  const level = Array.from(height, own => 1 - own / (height[tree.focus] || 1));
  const from = tree.distance?.[tree.focus];
  const reach = tree.distance && tree.tips.reduce((most, tip) => Math.max(most, tree.distance[tip] - from), 0);
  Object.assign(tree, {y, top, bottom, level, scaled: reach ? tree.distance.map(x => (x - from) / reach) : null});
}

/** The node of the other tree whose linked leaves are most nearly the same as a clade's. */
function mostAlike(tree, node) {
  const other = opposite(tree), n = other.parent.length, both = new Int32Array(n), all = new Int32Array(n);
  for (const [leaf, partners] of other.linked) {
    [all[leaf], both[leaf]] = [1, +partners.some(partner => holds(tree, node, partner))];
  }
  for (let i = n - 1; i > 0; i--) {
    both[other.parent[i]] += both[i];
    all[other.parent[i]] += all[i];
  }
  let best = -1, most = 0;
  for (let i = 0; i < n; i++) {
    const alike = both[i] / (all[i] + both[0] - both[i]);
    if (alike > 0 && alike >= most) [best, most] = [i, alike];
  }
  return best;
}

/** A node and then its counterparts, each as [tree, node]. */
function withPartners(tree, node) {
  const pair = tree === common ? data.pairOrder[node] : tree.pair[node];
  if (pair >= 0) return [[tree, node], ...trees.filter(x => x !== tree).map(x => [x, x.mapped[pair]])];
  const others = tree.size[node] > 1 ? [mostAlike(tree, node)].filter(x => x >= 0) : tree.linked.get(node);
  return [[tree, node], ...(others ?? []).map(other => [opposite(tree), other])];
}

/** The verdict on a node's own name, as {word, mark, colour}; undefined if it has none. */
const nameVerdict = (tree, node) => tree.size[node] > 1 && tree.label[node] ? data.verdicts[tree.nameVerdict[node]] : undefined;
const markedName = (tree, node) => [nameVerdict(tree, node)?.mark, tree.label[node]].filter(Boolean).join(" ");

/** A long name without what it has in common with the others. */
const shortName = (tree, leaf) => (tree === common ? treeA.short[common.inA[leaf]] : tree.short[leaf]) ?? tree.label[leaf];

function cladeName(tree, node, isShort = false) {
  const label = leaf => isShort ? shortName(tree, leaf) : tree.label[leaf];
  if (tree.size[node] === 1) return label(node);
  let leaf = node;
  while (tree.size[leaf] > 1) leaf++;
  const called = tree.callings?.[tree.called[node]];
  const name = markedName(tree, node) || (tree.count[node] > FEW_TAXA && called), count = tree.count[node];
  return name ? `${name}, ${count.toLocaleString("en")} ${count > 1 ? "taxa" : "taxon"}` : `${label(leaf)} + ${(count - 1).toLocaleString("en")} more`;
}

function searchKey(name) {
  return name.normalize("NFC").toLowerCase().replaceAll("_", " ");
}
