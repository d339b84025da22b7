// What is in view: each tree has its own `start` and `span`, so that a partner can come alongside.

const MOST_NAMED_ROWS = 250;
const mostRows = () => Math.max(treeA.tips.length, treeB.tips.length);
const isTall = () => view.height > innerHeight - 120;

/** Give each tree its rows, its root's x, its tips' x, and the room for its labels. */
function arrange() {
  [treeA, treeB, common].forEach(layOut);
  const rows = mostRows(), fitting = Math.min(Math.max(rows * 20, 160), Math.max(innerHeight - 200, 400));
  view.width = Math.max(svg.parentNode.clientWidth, 900);
  view.height = Math.max(treeA.leaves.length, treeB.leaves.length) <= MOST_NAMED_ROWS ? Math.max(fitting, rows * (ROW + 1)) : fitting;
  for (const tree of trees) {
    const longest = tree.tips.map(i => cladeName(tree, i)).sort((x, y) => y.length - x.length).slice(0, 20);
    tree.indent = tree.certainty ? 22 : data.moves && tree !== common ? 15 + 7 * `${data.moves.length}`.length : 9;
    tree.room = Math.min(Math.max(0, ...longest.map(textWidth)) + tree.indent + 9, view.width * (tree === common ? 0.15 : 0.18));
    if (hasNames(tree) && rows * ROW > view.height) tree.room = view.width * (data.moves ? 0.18 : 0.15);
    tree.sign = tree === treeB ? -1 : 1;
  }
  const unit = (view.width - 50 - common.room - treeA.room - treeB.room) / 3.2;
  [common.root, common.tip] = [12, 12 + 0.55 * unit];
  treeA.root = common.tip + common.room + 26;
  treeA.tip = treeA.root + unit;
  [treeB.root, treeB.tip] = [view.width - 12, view.width - 12 - unit];
  const height = HEAD + view.height + 34 + 17 * flowFooter();
  svg.setAttribute("width", view.width);
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${view.width} ${height}`);
}

/** Lay out the legend and the caption, and return the number of the last line. */
function flowFooter() {
  let [x, line] = [12, 0];
  view.footer = [];
  for (const [mark, fill, meaning] of data.legend) {
    if (x + textWidth(meaning) + 14 > view.width) [x, line] = [12, line + 1];
    view.footer.push([x, line, fill, mark], [x + 7 + 7 * Math.max(1, mark.length), line, data.colours.ink, meaning]);
    x += textWidth(meaning) + 23 + 7 * Math.max(1, mark.length);
  }
  for (const text of data.caption.match(new RegExp(`.{1,${Math.floor(view.width / 6.8)}}(\\s|$)`, "g"))) {
    view.footer.push([12, ++line, data.colours.ink, text]);
  }
  return line;
}

let isDue = false, afterDrawing = () => {};

function redraw() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    draw();
    afterDrawing();
  });
}

/** Some of a tree always stays in view. */
function moveTo(tree, start, span) {
  [tree.start, tree.span] = [Math.min(Math.max(start, -0.95 * span), 1 - 0.05 * span), span];
  redraw();
}

/** Put a node at a fraction of the height. */
function put(tree, node, about) {
  lead(tree).start = tree.y[node] - about * lead(tree).span;
  redraw();
}

function zoom(factor, about, tree = treeA) {
  for (const each of [treeA, treeB]) {
    const span = Math.min(1, Math.max(each.span / factor, Math.min(0.5, 6 / each.tips.length)));
    moveTo(each, span < 1 ? each.start + about * (each.span - span) : 0, span);
  }
  // The trees would drift apart, so the other follows the nearest leaf that has a partner.
  const y = tree.start + about * tree.span, distance = leaf => Math.abs(tree.y[leaf] - y);
  const near = [...tree.linked.keys()].filter(leaf => distance(leaf) < tree.span / 2 && opposite(tree).y[tree.linked.get(leaf)[0]] >= 0);
  if (near.length && tree.span < 0.5) {
    const leaf = near.reduce((x, z) => distance(z) < distance(x) ? z : x);
    put(opposite(tree), tree.linked.get(leaf)[0], (tree.y[leaf] - tree.start) / tree.span);
  }
}

/** Undo whatever folds or focus hide some nodes. */
function uncover(nodes) {
  for (const [tree, node] of nodes.filter(([tree]) => tree !== common)) {
    for (const fold of tree.folded) if (fold !== node && holds(tree, fold, node)) tree.folded.delete(fold);
    if (!holds(tree, tree.focus, node)) tree.focus = 0;
  }
  arrange();
}

/** Bring the other tree's counterpart level with the first of some nodes, which stays put. */
function align(nodes) {
  const [[tree, node], partner] = [nodes[0], nodes.find(([own]) => own === opposite(nodes[0][0]))];
  const isWhole = !isTall() && treeA.span === 1 && treeB.span === 1 && !treeA.start && !treeB.start;
  if (partner && !isWhole) put(...partner, (tree.y[node] - lead(tree).start) / lead(tree).span);
  redraw();
}

/** Show the first of some nodes in the middle of the window, with its counterpart alongside. */
function reveal(nodes) {
  uncover(nodes);
  const [tree, node] = nodes[0], rows = Math.max(view.height / 18, 1.3 * (tree.bottom[node] - tree.top[node]) * tree.tips.length);
  if (rowHeight(tree) < ROW || tree.span < 1) {
    for (const each of [treeA, treeB]) each.span = Math.min(1, rows / each.tips.length);
    put(tree, node, 0.5);
  } else tree.start = 0;
  align(nodes);
  scrollBy(0, svg.getBoundingClientRect().top + (isTall() ? screenY(tree, tree.y[node]) : view.height / 2 + HEAD) - innerHeight / 2);
}

function fold(tree, node) {
  const pixels = screenY(tree, tree.y[node]) - HEAD, row = rowHeight(tree);
  if (!tree.folded.delete(node)) tree.folded.add(node);
  arrange();
  if (tree.span < 1) {
    tree.span = Math.min(1, view.height / row / tree.tips.length);
    put(tree, node, pixels / view.height);
  }
}

function showAll() {
  for (const tree of [treeA, treeB]) Object.assign(tree, {start: 0, span: 1});
  arrange();
  redraw();
}

/** The node under the pointer. A tip reaches to the end of its label, and a clade along its branch. */
function nodeAt(x, y) {
  let nearest = null, least = 10;
  for (const hit of view.hits) {
    const across = Math.max(Math.min(hit.x, hit.far) - x, x - Math.max(hit.x, hit.far), 0);
    const distance = Math.hypot(across, hit.y - y) - (Math.hypot(hit.x - x, hit.y - y) < 4 ? 4 : 0);
    if (distance < least) [nearest, least] = [hit, distance];
  }
  return nearest;
}
