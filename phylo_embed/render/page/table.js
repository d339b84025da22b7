// The tables of moves, branches and taxa. Each row leads into the view.

const collator = new Intl.Collator(undefined, {numeric: true});

/** Fill a section's table, a page at a time. `cells` gives a row's texts, and `nodes` its nodes. */
function list(id, rows, page, cells, nodes, shown = page) {
  const body = document.querySelector(`#${id} tbody`), more = document.querySelector(`#${id} .more`);
  if (!body) return;
  body.replaceChildren();
  for (const row of rows.slice(0, shown)) {
    const line = body.insertRow();
    for (const cell of cells(row)) {
      const place = line.insertCell(), link = cell.isLink && place.appendChild(document.createElement("a"));
      if (link) link.href = "#view";
      (link || place).textContent = cell.text ?? cell;
      place.style.color = cell.colour ?? "";
    }
    line.onclick = event => {
      event.preventDefault();
      if (nodes(row).length) reveal(view.found = nodes(row));
    };
  }
  more.hidden = rows.length <= shown;
  more.textContent = `Show more (${(rows.length - shown).toLocaleString("en")} left)`;
  more.onclick = () => list(id, rows, page, cells, nodes, shown + 5 * page);
}

/** A row for each leaf, but one for two leaves that have the same name and fate. */
const taxa = (() => {
  const rows = [], inA = new Map();
  for (const [tree, other, where] of [[treeA, treeB, "A"], [treeB, treeA, "B"]]) {
    for (const node of tree.leaves) {
      const pair = tree.pair[node], name = tree.label[node], key = searchKey(name), kind = tree.kind[node];
      const partners = pair < 0 ? tree.linked.get(node) ?? [] : [other.mapped[pair]];
      const fate = `${kind} ${pair} ${key}`;
      if (where === "B" && inA.has(fate)) {
        inA.get(fate).where = "A and B";
        continue;
      }
      const row = {
        name, key, where, tree, node, kind, status: data.kinds[kind === PLACED ? CONFLICT : kind].word,
        placed: data.placed[tree.placedIn?.[node]] ?? "",
        partner: partners.map(leaf => other.label[leaf]).join(", "),
        weight: pair < 0 ? "" : data.pairWeight[pair],
        certainty: tree.certainty?.[node] ?? "",
      };
      rows.push(row);
      if (where === "A") inA.set(fate, row);
    }
    for (const name of tree.pruned) {
      rows.push({name, key: searchKey(name), where, kind: ABSENT, status: "absent", placed: "", partner: "", weight: "", certainty: ""});
    }
  }
  return rows;
})();

const clades = [treeA, treeB].flatMap(tree => tree.label.flatMap(
  (name, node) => name && tree.size[node] > 1 ? [{key: searchKey(name), tree, node}] : [],
));

const headers = [...document.querySelectorAll("#taxa th")];

function listTaxa() {
  const query = searchKey(document.getElementById("search").value).trim();
  const rows = taxa.filter(row => row.key.includes(query));
  const cell = (row, key) => key === "status" ? {text: row.status, colour: colourOf(row.kind)} : row[key];
  list("taxa", rows, 150, row => headers.map(th => cell(row, th.dataset.key)), row => row.tree ? withPartners(row.tree, row.node) : []);
  return query ? rows.concat(clades.filter(row => row.key.includes(query))).sort((x, y) => (y.key === query) - (x.key === query)) : null;
}

for (const header of headers) {
  header.onclick = () => {
    const key = header.dataset.key, sign = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    taxa.sort((x, y) => sign * (key === "weight" ? x.weight - y.weight : collator.compare(x[key], y[key])));
    listTaxa();
  };
}

function contradiction([side, node, rival]) {
  return [[trees[1 + side], node], [trees[2 - side], rival]];
}

list("branches", data.contradictions, 12, row => {
  const [own, other] = contradiction(row), support = ([tree, node]) => tree.support?.[node] || "none given";
  return ["AB"[row[0]], {text: cladeName(...own), isLink: true}, support(own), cladeName(...other), support(other)];
}, contradiction);

/** The lowest node that holds a moved group. */
function topOf(tree, kind) {
  let node = tree.kind.lastIndexOf(kind);
  for (const first = tree.kind.indexOf(kind); node > first;) node = tree.parent[node];
  return [tree, node];
}

list("moves", data.moves ?? [], 12, ([group, title, ...cells]) => [
  {text: group, colour: colourOf(PLACED + group)}, {text: title, isLink: true}, ...cells.slice(0, -1),
], ([group]) => [treeA, treeB].map(tree => topOf(tree, PLACED + group)));
