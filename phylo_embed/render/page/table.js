// The table of taxa: filtered, sorted, and shown a page at a time.

const table = document.getElementById("taxa"), moreButton = document.getElementById("more");
const PAGE = 200, collator = new Intl.Collator(undefined, {numeric: true});
const columns = [...table.querySelectorAll("th")].map(th => th.dataset.key);

/** A row for each leaf, but one for two leaves that have the same name and fate. */
const taxa = (() => {
  const rows = [], inA = new Map();
  for (const [tree, other, where] of [[treeA, treeB, "A"], [treeB, treeA, "B"]]) {
    for (const node of tree.leaves) {
      const pair = tree.pair[node], name = tree.label[node], key = searchKey(name);
      const partner = pair < 0 ? "" : other.label[other.mapped[pair]];
      const fate = `${tree.status[node]} ${pair} ${key}`;
      if (where === "B" && inA.has(fate)) {
        inA.get(fate).where = "A and B";
        continue;
      }
      const row = {
        name, key, where, partner, tree, node, code: tree.status[node],
        status: data.statuses[tree.status[node]].word,
        weight: pair < 0 ? "" : data.pairWeight[pair],
        certainty: tree.certainty?.[node] ?? "",
      };
      rows.push(row);
      if (where === "A") inA.set(fate, row);
    }
    for (const name of tree.pruned) {
      rows.push({name, key: searchKey(name), where, code: ABSENT, status: "absent", partner: "", weight: "", certainty: ""});
    }
  }
  return rows;
})();

const listing = {query: "", shown: PAGE};

function listTaxa() {
  const rows = taxa.filter(row => row.key.includes(listing.query)), body = table.tBodies[0];
  body.replaceChildren();
  for (const row of rows.slice(0, listing.shown)) {
    const line = body.insertRow();
    for (const key of columns) line.insertCell().textContent = row[key];
    line.cells[2].style.color = data.statuses[row.code].colour;
    line.onclick = () => row.tree && pick(row);
  }
  moreButton.hidden = rows.length <= listing.shown;
  moreButton.textContent = `Show more (${(rows.length - listing.shown).toLocaleString("en")} left)`;
  return rows;
}

function pick(row) {
  view.found = withPartners(row.tree, row.node);
  reveal(row.tree, row.node);
  svg.scrollIntoView({block: "nearest"});
}

for (const header of table.querySelectorAll("th")) {
  header.onclick = () => {
    const key = header.dataset.key, sign = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    taxa.sort((x, y) => sign * (key === "weight" ? x.weight - y.weight : collator.compare(x[key], y[key])));
    listTaxa();
  };
}
moreButton.onclick = () => {
  listing.shown += 5 * PAGE;
  listTaxa();
};
