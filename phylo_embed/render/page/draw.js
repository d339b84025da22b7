// Draws the part of the trees that is in view. The work follows the pixels, not the leaves.

const svg = document.getElementById("view");
const HEAD = 28, ROW = 12, LIGHT = "#F0E442";
const view = {width: 0, height: 0, lengths: false, hits: [], found: [], footer: []};
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${svg.getAttribute("font-family")}`;
const textWidth = text => ruler.measureText(text).width;

function element(parent, tag, attributes, text) {
  const made = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  if (text !== undefined) made.textContent = text;
  return made;
}

function fitted(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text];
  let keep = Math.min(letters.length >> 1, 40);
  const cut = () => letters.slice(0, keep).join("") + "…" + letters.slice(-keep).join("");
  while (keep > 1 && textWidth(cut()) > width) keep--;
  return cut();
}

const lead = tree => tree === common ? treeA : tree;
const screenY = (tree, y) => Math.round((HEAD + (y - lead(tree).start) / lead(tree).span * view.height) * 10) / 10;
const inView = y => y >= HEAD && y <= HEAD + view.height;
const clamped = y => Math.min(Math.max(y, 0), HEAD + view.height + 5);
const rowHeight = tree => view.height / lead(tree).span / lead(tree).tips.length;
const colourOf = kind => data.kinds[kind]?.colour ?? data.colours.branch;
const nameColour = (tree, node) => nameVerdict(tree, node)?.colour ?? data.colours.ink;

function screenX(tree, node) {
  const depth = (view.lengths && tree.scaled || tree.level)[node];
  return Math.round((tree.root + (tree.tip - tree.root) * depth) * 10) / 10;
}

/** Collects path data by a key, so that many lines become few elements. */
class Paths extends Map {
  add(key, d) { this.set(key, (this.get(key) ?? "") + d); }
  draw(layer, attributes) {
    for (const key of [...this.keys()].sort((x, y) => x - y)) element(layer, "path", {d: this.get(key), fill: "none", ...attributes(key)});
  }
}

function drawTree(layer, tree) {
  const lines = new Paths(), contradicted = new Paths(), row = rowHeight(tree), marks = [];
  for (let i = tree.focus; i < tree.focus + tree.size[tree.focus];) {
    const x = screenX(tree, i), [y, top, bottom] = [tree.y, tree.top, tree.bottom].map(own => screenY(tree, own[i]));
    const back = i > tree.focus ? screenX(tree, tree.parent[i]) : x;
    const isTiny = !tree.isTip[i] && bottom - top < 2 && row < ROW;
    if (i > tree.focus && !Number.isNaN(y)) {
      const from = clamped(screenY(tree, tree.y[tree.parent[i]]));
      if (from !== clamped(y) || inView(y)) lines.add(tree.stroke[i], `M${back} ${from}V${clamped(y)}H${x}`);
    }
    if (inView(y)) {
      marks.push([i, x, y, back]);
      if (!data.moves && tree.verdict?.[i] === CONTRADICTED) contradicted.add(Math.round(4 * tree.strength[i]), `M${back} ${y}H${x}`);
      if (isTiny) lines.add(tree.stroke[i], `M${x} ${y}H${view.lengths && tree.scaled ? x : tree.tip}`);
    }
    i += isTiny || tree.isTip[i] || !(bottom >= HEAD - 5 && top <= HEAD + view.height + 5) ? tree.size[i] : 1;
  }
  const thin = row < 4 ? 0.5 : 1;
  lines.draw(layer, kind => ({stroke: colourOf(kind), "stroke-width": thin * (kind < 0 || (data.moves && !kind) ? 1 : 2)}));
  contradicted.draw(layer, bold => ({stroke: data.colours.contradicted, "stroke-width": thin * (4 + bold / 2), opacity: 0.35 + 0.16 * bold}));
  for (const [node, x, y, back] of marks) {
    view.hits.push({tree, node, x, y, far: tree.isTip[node] ? tree.tip + tree.sign * tree.room : back});
    if (tree.folded.has(node)) {
      element(layer, "path", {d: `M${x} ${y}L${x + 12 * tree.sign} ${y - 5}v10z`, fill: data.colours.support, class: "fold"});
    }
    if (row >= ROW) drawNode(layer, tree, node, x, y, Math.abs(x - back));
  }
  if (row < ROW) drawShares(layer, tree);
  if (tree !== common) drawCuts(layer, tree, new Map(marks.map(mark => [mark[0], mark])));
  if (row < ROW && tree !== common) (data.moves?.length ? drawGroupNames : drawLargeClades)(layer, tree);
}

/** A stroke across each branch at which a group is cut. One that is too small to be drawn has none. */
function drawCuts(layer, tree, marks) {
  const strokes = new Paths();
  for (const [node, kind] of tree.cuts.filter(([node]) => marks.has(node))) {
    const [, x, y, back] = marks.get(node);
    strokes.add(kind, `M${(x + back) / 2 - 2.5} ${y + 5}l5 -10`);
  }
  strokes.draw(layer, kind => ({stroke: colourOf(kind), "stroke-width": 2, class: "cut"}));
}

/** Where labels do not fit: beside the bars, the moved groups that have room, the farthest first. */
function drawGroupNames(layer, tree) {
  const places = new Map(), taken = [], x = tree.tip + tree.sign * (barWidth(tree) + 10);
  for (const leaf of tree.leaves) {
    const y = screenY(tree, tree.y[leaf]), kind = tree.kind[leaf];
    if (inView(y)) (places.get(kind) ?? places.set(kind, []).get(kind)).push(y);
  }
  for (const row of data.moves) {
    const kind = PLACED + row[0], y = places.get(kind)?.[places.get(kind).length >> 1];
    if (y === undefined || taken.some(other => Math.abs(other - y) < ROW - 1)) continue;
    taken.push(y);
    const place = {x, y: y + 3, fill: colourOf(kind), "font-size": 9, "text-anchor": tree.sign > 0 ? "start" : "end", class: "group"};
    element(layer, "text", place, fitted(`${data.kinds[kind].mark} ${row.at(-1)}`, (tree.room - barWidth(tree) - 12) / 0.82));
  }
}

function drawNode(layer, tree, node, x, y, length) {
  const kind = tree.kind[node], {colour, mark} = data.kinds[kind];
  if (kind === MATCHED) {
    const r = 3.5 * data.pairDot[tree.pair[node]];
    if (r) element(layer, "circle", {cx: x, cy: y, r, fill: colour});
  } else if (mark && kind <= PLACED) {
    element(layer, "circle", {cx: x, cy: y, r: 3.5, fill: "white"});
    element(layer, "text", {x, y: y + 3.5, fill: colour, "text-anchor": "middle"}, mark);
  }
  const onBranch = (text, dy, fill) => text && 0.82 * textWidth(text) < length - 4 && element(
    layer, "text", {x: x - 3 * tree.sign, y: y + dy, fill, "font-size": 9, "text-anchor": tree.sign > 0 ? "end" : "start"}, text,
  );
  const supportColour = data.colours[!data.moves && tree.verdict?.[node] === CONTRADICTED ? "contradicted" : "support"];
  if (!tree.isTip[node]) {
    onBranch(markedName(tree, node), -4, nameColour(tree, node));
    onBranch(tree.support?.[node].replace(/^0(\.\d\d?)\d*$/, "$1").replace(/\.0+$/, ""), 11, supportColour);
    return;
  }
  const at = offset => ({x: tree.tip + offset * tree.sign, y: y + 4, "text-anchor": tree.sign > 0 ? "start" : "end"});
  if (tree.certainty?.[node] === "some") element(layer, "text", {...at(8), fill: data.colours.tied}, "◆");
  if (kind > PLACED) element(layer, "text", {...at(4), fill: colour, "font-size": 9, "font-weight": "bold"}, mark);
  const fill = kind === MATCHED || tree.size[node] > 1 ? nameColour(tree, node) : colour;
  const room = tree.room - tree.indent - 3, name = cladeName(tree, node, textWidth(cladeName(tree, node)) > room);
  element(layer, "text", {...at(tree.indent), fill, class: "leaf"}, fitted(name, room));
}

/** Where labels do not fit: beside the bars, the outermost named clades that have room for one. */
function drawLargeClades(layer, tree) {
  const x = tree.tip + tree.sign * (barWidth(tree) + 10), anchor = tree.sign > 0 ? "start" : "end";
  for (let i = tree.focus; i < tree.focus + tree.size[tree.focus];) {
    const [top, bottom] = [tree.top, tree.bottom].map(own => Math.min(Math.max(screenY(tree, own[i]), HEAD), HEAD + view.height));
    const name = tree.isOwn[i] && bottom - top <= view.height / 6 && tree.callings[tree.called[i]], hasRoom = bottom - top >= ROW - 3;
    if (name && hasRoom) {
      const fill = data.verdicts[tree.nameVerdict[i]]?.colour ?? data.colours.ink;
      element(layer, "path", {d: `M${x} ${top + 1}V${bottom - 1}`, stroke: fill, "stroke-width": fill === data.colours.ink ? 1 : 3});
      const place = {x: x + 4 * tree.sign, y: (top + bottom) / 2 + 3, fill, "font-size": 9, "text-anchor": anchor, class: "clade"};
      element(layer, "text", place, fitted(name, (tree.room - barWidth(tree) - 14) / 0.82));
    }
    i += name || !hasRoom ? tree.size[i] : 1;
  }
}

const hasNames = tree => tree !== common && (tree.callings.length > 1 || data.moves?.length > 0);
const barWidth = tree => hasNames(tree) ? 36 : tree.room - 10;

/** Where labels do not fit: a bar for each band of rows, split by the kinds of its leaves. */
function drawShares(layer, tree) {
  const band = Math.max(4, rowHeight(tree)), bands = new Map(), bars = new Paths(), TIED = -1, origin = screenY(tree, 0);
  for (const leaf of tree.leaves) {
    const y = screenY(tree, tree.y[leaf]), key = Math.floor((y - origin) / band);
    if (!inView(y)) continue;
    if (!bands.has(key)) bands.set(key, []);
    bands.get(key).push(tree.certainty?.[leaf] === "some" ? TIED : tree.kind[leaf]);
  }
  for (const [key, kinds] of bands) {
    const unit = tree.sign * barWidth(tree) / (tree === common ? band / rowHeight(tree) + 1 : kinds.length);
    kinds.sort((x, y) => x - y).forEach((kind, i) => {
      if (kind === kinds[i - 1]) return;
      const width = unit * (kinds.lastIndexOf(kind) + 1 - i);
      bars.add(kind, `M${tree.tip + 6 * tree.sign + unit * i} ${origin + key * band}h${width}v${band}h${-width}z`);
    });
  }
  bars.draw(layer, kind => ({fill: {[TIED]: data.colours.tied, [ABSENT]: data.colours.faint}[kind] ?? colourOf(kind), opacity: 0.8}));
}

function drawLinks(layer) {
  const paths = new Paths(), drawn = new Set(), isCrowded = Math.min(rowHeight(treeA), rowHeight(treeB)) < 3;
  const left = treeA.tip + treeA.room, right = treeB.tip - treeB.room, middle = (left + right) / 2;
  data.linkKind.forEach((kind, i) => {
    const a = screenY(treeA, treeA.y[data.links[0][i]]), b = screenY(treeB, treeB.y[data.links[1][i]]);
    const key = isCrowded ? `${kind} ${a >> 2} ${b >> 2}` : `${kind} ${a} ${b}`;
    if ((inView(a) || inView(b)) && !Number.isNaN(a + b) && !drawn.has(key)) {
      drawn.add(key);
      paths.add(kind, `M${left} ${a}C${middle} ${a} ${middle} ${b} ${right} ${b}`);
    }
  });
  paths.draw(layer, kind => ({
    stroke: colourOf(kind), opacity: isCrowded || (data.moves && !kind) ? 0.5 : 1,
    "stroke-dasharray": kind === CONFLICT && drawn.size <= 300 ? "5 2" : "none",
  }));
}

function drawMargins() {
  const foot = HEAD + view.height;
  element(svg, "rect", {width: view.width, height: HEAD - 2, fill: "white"});
  element(svg, "rect", {y: foot + 2, width: view.width, height: "100%", fill: "white"});
  for (const tree of trees) {
    const focus = tree.focus ? `: ${cladeName(tree, tree.focus)}` : "";
    const place = {x: tree.root, y: 17, "font-size": 12, "text-anchor": tree.sign > 0 ? "start" : "end"};
    element(svg, "text", place, fitted(tree.name + focus, view.width / 3.4));
  }
  for (const [x, line, fill, text] of view.footer) element(svg, "text", {x, y: foot + 22 + 17 * line, fill}, text);
}

/** Put a band of light behind each [tree, node]. */
function light(layer, nodes) {
  layer.replaceChildren();
  for (const [tree, node] of [...nodes].sort((x, y) => trees.indexOf(x[0]) - trees.indexOf(y[0]))) {
    const x = screenX(tree, node), y = screenY(tree, tree.y[node]);
    if (!inView(y) || layer.childElementCount > 600) continue;
    const end = tree.isTip[node] ? tree.tip + tree.sign * tree.room : node > tree.focus ? screenX(tree, tree.parent[node]) : x;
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
