// Draws the part of the trees that is in view. The work follows the pixels, not the leaves.

const svg = document.getElementById("view");
const HEAD = 28, FOOT = 50, ROW = 12, LIGHT = "#F0E442";
const view = {start: 0, span: 1, width: 0, height: 0, lengths: false, hits: [], found: []};
const mostLeaves = Math.max(treeA.leaves.length, treeB.leaves.length);
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${svg.getAttribute("font-family")}`;

function element(parent, tag, attributes, text) {
  const made = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  if (text !== undefined) made.textContent = text;
  return made;
}

function fitted(text, width) {
  if (ruler.measureText(text).width <= width) return text;
  const letters = [...text];
  let keep = Math.min(letters.length >> 1, 40);
  const cut = () => letters.slice(0, keep).join("") + "…" + letters.slice(-keep).join("");
  while (keep > 1 && ruler.measureText(cut()).width > width) keep--;
  return cut();
}

/** Give each tree its root's x, its tips' x, and the room for its labels. */
function arrange() {
  view.width = Math.max(svg.parentNode.clientWidth, 900);
  view.height = Math.min(Math.max(mostLeaves * 20, 160), Math.max(innerHeight - 200, 400));
  for (const tree of trees) {
    const longest = tree.leaves.map(i => tree.label[i]).sort((x, y) => y.length - x.length).slice(0, 20);
    const widest = Math.max(0, ...longest.map(label => ruler.measureText(label).width));
    tree.room = Math.min(widest + (tree.certainty ? 32 : 18), view.width * 0.15);
  }
  const unit = (view.width - 50 - common.room - treeA.room - treeB.room) / 3.5;
  [common.root, common.tip] = [12, 12 + 0.7 * unit];
  treeA.root = common.tip + common.room + 26;
  treeA.tip = treeA.root + unit;
  [treeB.root, treeB.tip] = [view.width - 12, view.width - 12 - unit];
  for (const tree of trees) tree.sign = tree === treeB ? -1 : 1;
  const height = HEAD + view.height + FOOT;
  svg.setAttribute("width", view.width);
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${view.width} ${height}`);
}

const screenY = y => Math.round((HEAD + (y - view.start) / view.span * view.height) * 10) / 10;
const inView = y => y >= HEAD && y <= HEAD + view.height;
const clamped = y => Math.min(Math.max(y, 0), HEAD + view.height + 5);
const rowHeight = tree => view.height / view.span / (tree === common ? treeA : tree).leaves.length;

function screenX(tree, node) {
  const depth = (view.lengths && tree.distance || tree.level)[node];
  return Math.round((tree.root + (tree.tip - tree.root) * depth) * 10) / 10;
}

function drawTree(layer, tree) {
  const paths = ["", ""], row = rowHeight(tree), marks = [];
  for (let i = 0; i < tree.parent.length;) {
    const x = screenX(tree, i), y = screenY(tree.y[i]), above = tree.parent[i];
    const top = screenY(tree.top[i]), bottom = screenY(tree.bottom[i]);
    if (i > 0) {
      const from = clamped(screenY(tree.y[above]));
      if (from !== clamped(y) || inView(y)) paths[tree.bold[i]] += `M${screenX(tree, above)} ${from}V${clamped(y)}H${x}`;
    }
    if (inView(y)) marks.push([i, x, y]);
    const isTiny = tree.size[i] > 1 && bottom - top < 2;
    if (isTiny && inView(y)) paths[tree.bold[i]] += `M${x} ${y}H${view.lengths && tree.distance ? x : tree.tip}`;
    i += isTiny || bottom < HEAD - 5 || top > HEAD + view.height + 5 ? tree.size[i] : 1;
  }
  const thin = row < 4 ? 0.5 : 1;
  element(layer, "path", {d: paths[0], fill: "none", stroke: data.colours.branch, "stroke-width": thin});
  element(layer, "path", {d: paths[1], fill: "none", stroke: data.statuses[MATCHED].colour, "stroke-width": 2 * thin});
  for (const [node, x, y] of marks) {
    view.hits.push({tree, node, x, y, isLeaf: tree.size[node] === 1});
    if (row >= ROW) drawNode(layer, tree, node, x, y);
  }
  if (row < ROW) drawShares(layer, tree);
}

function drawNode(layer, tree, node, x, y) {
  const status = tree.status[node], {colour, mark} = data.statuses[status];
  if (status === MATCHED) {
    element(layer, "circle", {cx: x, cy: y, r: 3.5 * data.pairDot[tree.pair[node]], fill: colour});
  } else if (mark) {
    element(layer, "circle", {cx: x, cy: y, r: 3.5, fill: "white"});
    element(layer, "text", {x, y: y + 3.5, fill: colour, "text-anchor": "middle"}, mark);
  }
  if (tree.size[node] > 1) {
    const name = tree.label[node], room = node && Math.abs(x - screenX(tree, tree.parent[node])) - 8;
    if (name && 0.82 * ruler.measureText(name).width < room) {
      element(layer, "text", {x: x - 5 * tree.sign, y: y - 3, "font-size": 9, "text-anchor": tree.sign > 0 ? "end" : "start"}, name);
    }
    return;
  }
  const at = offset => ({x: tree.tip + offset * tree.sign, y: y + 4, "text-anchor": tree.sign > 0 ? "start" : "end"});
  if (tree.certainty?.[node] === "some") element(layer, "text", {...at(8), fill: data.colours.tied}, "◆");
  const offset = tree.certainty ? 22 : 9, fill = status === MATCHED ? data.colours.ink : colour;
  element(layer, "text", {...at(offset), fill, class: "leaf"}, fitted(tree.label[node], tree.room - offset - 3));
}

/** Where labels do not fit: a bar for each band of rows, split by the status of its leaves. */
function drawShares(layer, tree) {
  const band = Math.max(4, rowHeight(tree)), bands = new Map();
  const colours = [...data.statuses.slice(0, SKIPPED).map(each => each.colour), data.colours.tied];
  for (const leaf of tree.leaves) {
    const y = screenY(tree.y[leaf]), key = Math.floor((y - screenY(0)) / band);
    if (!inView(y)) continue;
    if (!bands.has(key)) bands.set(key, colours.map(() => 0));
    bands.get(key)[tree.certainty?.[leaf] === "some" ? SKIPPED : tree.status[leaf]]++;
  }
  const paths = colours.map(() => "");
  for (const [key, counts] of bands) {
    const total = tree === common ? band / rowHeight(tree) + 1 : counts.reduce((x, y) => x + y);
    let x = tree.tip + 6 * tree.sign;
    counts.forEach((count, kind) => {
      const width = tree.sign * (tree.room - 10) * count / total;
      if (count) paths[kind] += `M${x} ${screenY(0) + key * band}h${width}v${band}h${-width}z`;
      x += width;
    });
  }
  paths.forEach((d, kind) => element(layer, "path", {d, fill: colours[kind], opacity: 0.8}));
}

function curve(a, b) {
  const left = treeA.tip + treeA.room, right = treeB.tip - treeB.room, middle = (left + right) / 2;
  return `M${left} ${a}C${middle} ${a} ${middle} ${b} ${right} ${b}`;
}

function drawLinks(layer) {
  const paths = ["", ""], drawn = new Set(), isCrowded = Math.min(rowHeight(treeA), rowHeight(treeB)) < 3;
  data.matched.forEach((isMatched, i) => {
    const a = screenY(treeA.y[data.links[0][i]]), b = screenY(treeB.y[data.links[1][i]]);
    const key = isCrowded ? `${isMatched} ${a >> 2} ${b >> 2}` : i;
    if ((inView(a) || inView(b)) && !drawn.has(key)) {
      drawn.add(key);
      paths[isMatched] += curve(a, b);
    }
  });
  [CONFLICT, MATCHED].forEach((status, i) => element(layer, "path", {
    d: paths[i], fill: "none", stroke: data.statuses[status].colour, opacity: isCrowded && !i ? 0.5 : 1,
    "stroke-dasharray": i || drawn.size > 300 ? "none" : "5 2",
  }));
}

function drawMargins() {
  const foot = HEAD + view.height;
  element(svg, "rect", {width: view.width, height: HEAD - 2, fill: "white"});
  element(svg, "rect", {y: foot + 2, width: view.width, height: FOOT, fill: "white"});
  trees.forEach((tree, i) => element(
    svg, "text", {x: tree.root, y: 17, "font-size": 12, "text-anchor": tree.sign > 0 ? "start" : "end"},
    ["", "A: ", "B: "][i] + tree.name,
  ));
  let x = 12;
  for (const [mark, fill, meaning] of data.legend) {
    element(svg, "text", {x, y: foot + 22, fill}, mark);
    element(svg, "text", {x: x + 14, y: foot + 22}, meaning);
    x += ruler.measureText(meaning).width + 30;
  }
  element(svg, "text", {x: 12, y: foot + 40}, data.caption);
}

/** Put a band of light behind each [tree, node]. */
function light(layer, nodes) {
  layer.replaceChildren();
  for (const [tree, node] of nodes) {
    const x = screenX(tree, node), y = screenY(tree.y[node]);
    if (!inView(y) || layer.childElementCount > 600) continue;
    const end = tree.size[node] > 1 ? x : tree.tip + tree.sign * tree.room;
    element(layer, "rect", {
      x: Math.min(x, end) - 8, y: y - 7, width: Math.abs(end - x) + 16, height: 14, rx: 7, fill: LIGHT,
      "data-tree": trees.indexOf(tree), "data-label": tree.label[node],
    });
  }
}

function draw() {
  svg.replaceChildren();
  view.hits = [];
  element(svg, "rect", {width: "100%", height: "100%", fill: "white"});
  light(element(svg, "g", {id: "matches"}), view.found);
  element(svg, "g", {id: "lit"});
  const layer = element(svg, "g", {});
  drawLinks(layer);
  for (const tree of trees) drawTree(layer, tree);
  drawMargins();
}

let isDue = false;

/** Show the part of the height from `start`, with at least a few leaves in it. */
function moveTo(start, span) {
  view.span = span;
  view.start = Math.min(Math.max(start, 0), 1 - span);
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => { isDue = false; draw(); });
}

function zoom(factor, about) {
  const span = Math.min(1, Math.max(view.span / factor, Math.min(0.5, 6 / mostLeaves)));
  moveTo(view.start + about * (view.span - span), span);
}

function reveal(tree, node) {
  const span = Math.min(view.span, view.height / 18 / mostLeaves);
  moveTo(tree.y[node] - span / 2, span);
}

/** The node under the pointer. A leaf reaches to the end of its label. */
function nodeAt(x, y) {
  let nearest = null, least = 10;
  for (const hit of view.hits) {
    const end = hit.isLeaf ? hit.tree.tip + hit.tree.sign * hit.tree.room : hit.x;
    const across = Math.max(Math.min(hit.x, end) - x, x - Math.max(hit.x, end), 0);
    const distance = Math.hypot(across, hit.y - y);
    if (distance < least) [nearest, least] = [hit, distance];
  }
  return nearest;
}
