// Connects the pointer and the controls to the view and the table.

const byId = id => document.getElementById(id), tip = byId("tip");

function pointer(event) {
  const box = svg.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

function describe(tree, node) {
  const pair = tree.pair[node], name = (own, at) => own.label[at] || "unnamed node";
  const lines = pair < 0
    ? [name(tree, node), data.statuses[tree.status[node]].word.replace("outside", "not in the embedding")]
    : [`A: ${name(treeA, treeA.mapped[pair])}`, `B: ${name(treeB, treeB.mapped[pair])}`, `weight ${data.pairWeight[pair]}`];
  const certainty = tree.certainty?.[node];
  if (certainty) lines.push(`in ${certainty} of the optimal embeddings`);
  return lines.join("\n");
}

function hover(x, y) {
  const hit = nodeAt(x, y);
  light(byId("lit"), hit ? withPartners(hit.tree, hit.node) : []);
  tip.hidden = !hit;
  if (!hit) return;
  tip.textContent = describe(hit.tree, hit.node);
  tip.style.left = `${Math.min(x + 14, view.width - tip.offsetWidth - 4)}px`;
  tip.style.top = `${y > view.height / 2 ? y - tip.offsetHeight - 12 : y + 14}px`;
}

let grip = null;
svg.onpointerdown = event => {
  grip = {y: event.clientY, start: view.start};
  svg.setPointerCapture(event.pointerId);
};
svg.onpointerup = svg.onpointercancel = () => { grip = null; };
svg.onpointerleave = () => hover(-99, -99);
svg.onpointermove = event => {
  if (!grip) return hover(...pointer(event));
  tip.hidden = true;
  moveTo(grip.start - (event.clientY - grip.y) / view.height * view.span, view.span);
};
svg.addEventListener("wheel", event => {
  if (view.span === 1 && event.deltaY > 0) return;  // All is in view, so the page scrolls.
  event.preventDefault();
  tip.hidden = true;
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.003)), (pointer(event)[1] - HEAD) / view.height);
}, {passive: false});

let matches = [], current = 0;
byId("search").oninput = event => {
  Object.assign(listing, {query: searchKey(event.target.value).trim(), shown: PAGE});
  const rows = listTaxa();
  [matches, current] = [listing.query ? rows.filter(row => row.tree) : [], 0];
  view.found = matches.flatMap(row => withPartners(row.tree, row.node));
  byId("found").textContent = listing.query && `${rows.length.toLocaleString("en")} found`;
  if (matches.length) reveal(matches[0].tree, matches[0].node);
  else moveTo(view.start, view.span);
};
byId("search").onkeydown = event => {
  if (event.key !== "Enter" || !matches.length) return;
  current = (current + 1) % matches.length;
  reveal(matches[current].tree, matches[current].node);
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
byId("reset").onclick = () => moveTo(0, 1);
byId("save-svg").onclick = () => download("trees.svg", new XMLSerializer().serializeToString(svg), "image/svg+xml");
byId("save-newick").onclick = () => download("common_tree.nwk", data.newick + "\n", "text/plain");
byId("lengths").disabled = !treeA.distance && !treeB.distance;
byId("lengths").onchange = event => {
  view.lengths = event.target.checked;
  draw();
};
onresize = () => {
  arrange();
  draw();
};

listTaxa();
onresize();
