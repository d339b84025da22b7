// Connects the pointer and the controls to the view and the table.

const byId = id => document.getElementById(id), tip = byId("tip");

function pointer(event) {
  const box = svg.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

function describe(tree, node) {
  const name = ([own, at]) => own.size[at] > 1 ? cladeName(own, at) : own.label[at] || "unnamed leaf";
  const pair = tree.pair[node], verdict = VERDICTS[tree.verdict?.[node]], certainty = tree.certainty?.[node];
  const kind = data.moves && tree.size[node] > 1 ? tree.stroke[node] : tree.kind[node];
  const lines = pair < 0 || data.moves
    ? [name([tree, node]), data.kinds[kind]?.word]
    : [...[treeA, treeB].map((own, i) => `${"AB"[i]}: ${name([own, own.mapped[pair]])}`), `weight ${data.pairWeight[pair]}`];
  const row = data.contradictions.find(([side, own]) => trees[1 + side] === tree && own === node);
  const [other, rival] = row ? contradiction(row)[1] : [], against = other?.support?.[rival];
  lines.push(
    tree.support?.[node] && `support ${tree.support[node]}`,
    verdict && `branch ${verdict}${row ? ` by ${cladeName(other, rival)}` : ""}${against ? `, support ${against}` : ""}`,
    certainty && `in ${certainty} of the optimal embeddings`,
  );
  return lines.filter(Boolean).join("\n");
}

let grip = null, lastEvent = null;

/** Also called after each drawing and scrolling, since another node may now be under the pointer. */
function hover() {
  const [x, y] = lastEvent && !grip?.hasMoved ? pointer(lastEvent) : [-99, -99], hit = nodeAt(x, y);
  light(byId("lit"), hit ? withPartners(hit.tree, hit.node) : []);
  tip.hidden = !hit;
  if (!hit) return;
  tip.textContent = describe(hit.tree, hit.node);
  tip.style.left = `${Math.min(x + 14, view.width - tip.offsetWidth - 4)}px`;
  tip.style.top = `${y > view.height / 2 ? y - tip.offsetHeight - 12 : y + 14}px`;
}
afterDrawing = onscroll = hover;

function click({tree, node}) {
  if (tree === common) [tree, node] = [treeA, common.inA[node]];
  const nodes = view.found = withPartners(tree, node), isClade = tree.size[node] > 1;
  if (isClade && document.querySelector("[name=click]:checked").value === "focus") {
    for (const [own, at] of nodes.filter(([own]) => own !== common)) {
      own.focus = own.size[at] > 1 ? at : Math.max(own.parent[at], 0);
      own.folded.clear();
    }
    return showAll();
  }
  if (isClade) fold(tree, node);
  uncover(nodes);
  align(nodes);
}

svg.onpointerdown = event => {
  grip = {y: event.clientY, starts: [treeA.start, treeB.start], hasMoved: false};
  svg.setPointerCapture(event.pointerId);
};
svg.onpointerup = event => {
  const hit = grip && !grip.hasMoved && nodeAt(...pointer(event));
  grip = null;
  if (hit) click(hit);
};
svg.onpointercancel = svg.onpointerleave = () => {
  grip = lastEvent = null;
  hover();
};
svg.onpointermove = event => {
  lastEvent = event;
  if (grip) grip.hasMoved ||= Math.abs(event.clientY - grip.y) > 3;
  if (!grip?.hasMoved) return hover();
  [treeA, treeB].forEach((tree, i) => moveTo(tree, grip.starts[i] - (event.clientY - grip.y) / view.height * tree.span, tree.span));
};
svg.addEventListener("wheel", event => {
  const isWhole = treeA.span === 1 && treeB.span === 1, [x, y] = pointer(lastEvent = event);
  if (isTall() ? !event.ctrlKey : isWhole && event.deltaY > 0) return;  // The page scrolls.
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.003)), (y - HEAD) / view.height, x > treeB.tip - treeB.room ? treeB : treeA);
}, {passive: false});

let matches = [], current = 0;
const revealMatch = i => reveal(withPartners(matches[i].tree, matches[i].node));
byId("search").oninput = () => {
  const rows = listTaxa();
  [matches, current] = [(rows ?? []).filter(row => row.tree), 0];
  // To find a clade's partner takes a pass over the other tree, so that waits until it is shown.
  view.found = matches.flatMap(({tree, node}) => tree.size[node] > 1 ? [[tree, node]] : withPartners(tree, node));
  byId("found").textContent = rows ? `${rows.length.toLocaleString("en")} found` : "";
  if (matches.length) revealMatch(0);
  else redraw();
};
byId("search").onkeydown = event => {
  if (event.key === "Enter" && matches.length) revealMatch(current = (current + 1) % matches.length);
};

function download(name, text, type) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], {type}));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

byId("zoom-in").onclick = () => zoom(2, 0.5);
byId("zoom-out").onclick = () => zoom(0.5, 0.5);
byId("reset").onclick = () => {
  for (const tree of trees) Object.assign(tree, {focus: 0, folded: new Set()});
  showAll();
};
byId("save-svg").onclick = () => download("trees.svg", new XMLSerializer().serializeToString(svg), "image/svg+xml");
byId("save-newick").onclick = () => download("common_tree.nwk", data.newick + "\n", "text/plain");
byId("lengths").disabled = !treeA.distance && !treeB.distance;
byId("lengths").onchange = event => {
  view.lengths = event.target.checked;
  redraw();
};
onresize = () => {
  arrange();
  draw();
};

listTaxa();
onresize();
