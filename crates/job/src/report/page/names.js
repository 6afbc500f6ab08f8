// What to call a row, and which rows belong together.
//
// The ranking lists *entries*. An entry is one row, but for a street, which is all its pieces. Each of the three kinds of
// naming below gives:
//
//   entryOf(row)   a number that the rows of one entry share
//   name(row)      what to call the entry
//   remark(row)    a second line, which tells entries of one name apart
//   details(row)   more lines, for the row alone
//   label(row)     what to write on the picture, if anything
//   texts(row)     what a search looks in

const ownEntry = (row) => row;

/** Nodes and edges go by their labels where they have them, else by their ids. */
function graphNaming() {
  const ends = ofLinks ? 2 : 1;
  const joined = (names) => names.join(data.directed ? " → " : " – ");
  const ids = (row) => data.text.slice(0, ends).map(({ cells }) => cells[row]);
  const name = (row) => joined(ids(row).map((id, end) => data.text[ends + end]?.cells[row] || id));
  return {
    entryOf: ownEntry,
    name,
    remark: () => "",
    details: (row) => (joined(ids(row)) === name(row) ? [] : [`id ${joined(ids(row))}`]),
    label: name,
    texts: (row) => data.text.map(({ cells }) => cells[row]),
  };
}

/** What is known of each link of a street map. */
function streetLinks() {
  const { points, links, link_count: count } = pictureOf(data.scores[0]);
  const { names, kinds } = data.streets;
  const pieces = unpackRecords(data.streets.pieces, count, ["street", "kind", "feature", "metres"]);

  // The links at each point, as a chain through their ends: end 2i is the start of link i, and 2i + 1 its finish.
  const firstEnd = new Int32Array(points.x.length).fill(-1);
  const nextEnd = new Int32Array(2 * count);
  for (let end = 2 * count - 1; end >= 0; end--) {
    const point = (end % 2 ? links.to : links.from)[end >> 1];
    nextEnd[end] = firstEnd[point];
    firstEnd[point] = end;
  }
  const nameOf = (link) => names[pieces.street[link]] ?? "";
  function namesAt(point) {
    const found = new Set();
    for (let end = firstEnd[point]; end >= 0; end = nextEnd[end]) found.add(nameOf(end >> 1));
    found.delete("");
    return [...found];
  }

  /** The name that is fewest links from a point, other than `except`. The search stays in the neighbourhood. */
  function nameNear(start, except) {
    const MAX_POINTS = 40;
    const reached = new Set([start]);
    for (const point of reached) {
      for (let end = firstEnd[point]; end >= 0; end = nextEnd[end]) {
        const name = nameOf(end >> 1);
        if (name && name !== except) return name;
        if (reached.size < MAX_POINTS) reached.add((end % 2 ? links.from : links.to)[end >> 1]);
      }
    }
    return "";
  }
  return { ...pieces, links, nameOf, namesAt, nameNear, kindOf: (link) => kinds[pieces.kind[link]] ?? "", streetCount: names.length };
}

/** Every piece is a row, and its link has the same number. */
function streetNaming(streets) {
  const { links, nameOf, namesAt, nameNear, kindOf, streetCount } = streets;
  // A piece with no name goes with the others of its line.
  const entryOf = (row) => (streets.street[row] >= 0 ? streets.street[row] : streetCount + streets.feature[row]);
  const metres = new Map();
  streets.metres.forEach((length, row) => metres.set(entryOf(row), (metres.get(entryOf(row)) ?? 0) + length));

  function name(row) {
    if (streetCount === 0) return `Line ${streets.feature[row]}`;
    return nameOf(row) || `Unnamed ${kindOf(row) ? `(${kindOf(row)})` : "street"}`;
  }
  function whereabouts(row) {
    const crossing = (point) => namesAt(point).find((other) => other !== nameOf(row));
    const [first, second] = new Set([crossing(links.from[row]), crossing(links.to[row])].filter(Boolean));
    if (second) return `between ${first} and ${second}`;
    if (first) return `at ${first}`;
    const near = nameNear(links.from[row], nameOf(row));
    return near && `near ${near}`;
  }
  const listed = (...parts) => parts.filter(Boolean).join(" · ");
  const kindUnlessInName = (row) => (nameOf(row) || streetCount === 0 ? kindOf(row) : whereabouts(row));
  return {
    entryOf,
    name,
    remark: (row) => listed(kindUnlessInName(row), distance(metres.get(entryOf(row)))),
    details: (row) => [listed(kindOf(row), `a stretch of ${distance(streets.metres[row])}`), whereabouts(row)].filter(Boolean),
    label: nameOf,
    texts: (row) => [name(row)],
  };
}

/** A junction goes by the streets that meet there, or else by the nearest. */
function junctionNaming({ namesAt, nameNear, streetCount }) {
  const { itemOfRow } = pictureOf(data.scores[0]);
  const id = (row) => data.text[0].cells[row];
  function name(row) {
    const meeting = namesAt(itemOfRow[row]).slice(0, 3).join(" × ");
    if (meeting) return meeting;
    const near = streetCount > 0 && nameNear(itemOfRow[row]);
    return near ? `Near ${near}` : `Junction ${id(row)}`;
  }
  // One street has many junctions with lanes that have no name.
  function remark(row) {
    const names = namesAt(itemOfRow[row]);
    const near = names.length === 1 && nameNear(itemOfRow[row], names[0]);
    return near ? `near ${near}` : "";
  }
  return {
    entryOf: ownEntry,
    name,
    remark,
    details: (row) => [remark(row), name(row) !== `Junction ${id(row)}` && `junction ${id(row)}`].filter(Boolean),
    label: (row) => namesAt(itemOfRow[row])[0] ?? "",
    texts: (row) => [name(row), id(row)],
  };
}

const streets = data.streets && streetLinks();
const naming = streets ? (ofLinks ? streetNaming : junctionNaming)(streets) : graphNaming();

/** The entries from the top down, each as its highest row, and the rank of each entry. */
function rankingOf(column) {
  if (column.ranking) return column.ranking;
  const rankOfEntry = new Map();
  const rows = column.order.filter((row) => {
    const entry = naming.entryOf(row);
    return !rankOfEntry.has(entry) && rankOfEntry.set(entry, rankOfEntry.size + 1);
  });
  return (column.ranking = { rows, rankOf: (row) => rankOfEntry.get(naming.entryOf(row)) });
}

/** All the rows of a row's entry. */
function rowsWith(row) {
  if (naming.entryOf === ownEntry) return [row];
  const entry = naming.entryOf(row);
  const rows = [];
  for (let other = 0; other < rowCount; other++) {
    if (naming.entryOf(other) === entry) rows.push(other);
  }
  return rows;
}
