// The page's data, unpacked: the pictures, and the columns of scores with their classes.
//
// A *row* is what has a score: a node, an edge, or a piece of a street. `picture.rs` and `packed.rs` describe the packing.

const data = JSON.parse(byId("data").textContent);
const rowCount = data.scores[0].cells.length;
/** Whether the rows are drawn as lines, and not as points. */
const ofLinks = data.kind === "edges" || data.kind === "streets";
const NO_ROW = -1;

/** Returns a function that gives one packed number after another. */
function unpacker(text) {
  const bytes = atob(text);
  let at = 0;
  return () => {
    let folded = 0;
    let byte = 128;
    for (let unit = 1; byte >= 128; unit *= 128) {
      byte = bytes.charCodeAt(at++);
      folded += (byte & 127) * unit;
    }
    return folded % 2 ? -(folded + 1) / 2 : folded / 2;
  };
}

/** Unpacks `count` records of differences from the record before. Returns an array for each of the `fields`. */
function unpackRecords(text, count, fields) {
  const next = unpacker(text);
  const arrays = fields.map(() => new Int32Array(count));
  for (let at = 0; at < count; at++) {
    for (const array of arrays) array[at] = (at ? array[at - 1] : 0) + next();
  }
  return Object.fromEntries(fields.map((field, at) => [field, arrays[at]]));
}

/** The vertices of all links. Those of link i are from `starts[i]` to before `starts[i + 1]`, and include its ends. */
function unpackLines(packed, points, links) {
  const next = unpacker(packed.bends);
  const starts = new Int32Array(packed.link_count + 1);
  const x = new Int32Array(2 * packed.link_count + packed.bend_count);
  const y = new Int32Array(x.length);
  let count = 0;
  const add = (atX, atY) => {
    x[count] = atX;
    y[count] = atY;
    count += 1;
  };
  for (let link = 0; link < packed.link_count; link++) {
    add(points.x[links.from[link]], points.y[links.from[link]]);
    for (let left = next(); left > 0; left--) add(x[count - 1] + next(), y[count - 1] + next());
    add(points.x[links.to[link]], points.y[links.to[link]]);
    starts[link + 1] = count;
  }
  return { starts, x, y };
}

/** The box around each line, as left, bottom, right and top. */
function boxesOf({ starts, x, y }) {
  const boxes = new Int32Array(4 * (starts.length - 1));
  for (let link = 0; link < starts.length - 1; link++) {
    const box = 4 * link;
    boxes[box] = boxes[box + 2] = x[starts[link]];
    boxes[box + 1] = boxes[box + 3] = y[starts[link]];
    for (let vertex = starts[link] + 1; vertex < starts[link + 1]; vertex++) {
      boxes[box] = Math.min(boxes[box], x[vertex]);
      boxes[box + 1] = Math.min(boxes[box + 1], y[vertex]);
      boxes[box + 2] = Math.max(boxes[box + 2], x[vertex]);
      boxes[box + 3] = Math.max(boxes[box + 3], y[vertex]);
    }
  }
  return boxes;
}

/** A picture. Its *items* are whichever have the rows: its links or its points. */
function unpackPicture(packed) {
  const points = unpackRecords(packed.points, packed.point_count, ["row", "x", "y"]);
  const links = unpackRecords(packed.links, packed.link_count, ["row", "from", "to"]);
  const lines = unpackLines(packed, points, links);
  const itemOfRow = new Int32Array(rowCount).fill(-1);
  const rowOfItem = ofLinks ? links.row : points.row;
  rowOfItem.forEach((row, item) => {
    if (row !== NO_ROW) itemOfRow[row] = item;
  });
  return { ...packed, points, links, lines, boxes: boxesOf(lines), itemOfRow, rowOfItem };
}

const unpackedPictures = [];

/** A map serves every column. A sketch shows the top of one column, so each has its own. */
function pictureOf(column) {
  const at = data.pictures.length > 1 ? data.scores.indexOf(column) : 0;
  return (unpackedPictures[at] ??= unpackPicture(data.pictures[at]));
}

const CLASS_COUNT = 7;

/** Whether a measure puts a few rows far above the rest. The others change gently from place to place. */
const isPeaked = (column) => column.measure === "betweenness" || column.measure === "stress";

/**
 * The least score of each class. Classes go by rank, so that an outlier cannot wash out the picture: of a peaked
 * measure the lowest holds half of the rows and the highest 1%, and of any other they are about equal.
 */
function classBounds(column, rows) {
  const topShare = Math.min(Math.max(0.01, 2 / rows.length), 1 / CLASS_COUNT);
  const shareFrom = (step) => (isPeaked(column) ? 0.5 * (2 * topShare) ** ((step - 1) / (CLASS_COUNT - 2)) : 1 - step / CLASS_COUNT);
  const exact = [];
  for (let step = 1; step < CLASS_COUNT && rows.length; step++) {
    exact.push(Math.min(column.values[rows[Math.ceil(shareFrom(step) * rows.length) - 1]], Number.MAX_VALUE));
  }
  const distinct = (bounds) => [...new Set([0, ...bounds])];
  // The legend shows the bounds, so they get a third digit only if two would merge classes.
  const rounded = (digits) => distinct(exact.map((bound) => roundedDown(bound, digits)));
  return rounded(2).length === distinct(exact).length ? rounded(2) : rounded(3);
}

function roundedDown(value, digits) {
  const [mantissa, exponent] = value.toExponential(9).split("e");
  return Number(`${mantissa.slice(0, digits + 1)}e${exponent}`);
}

/** Adds to a column what it takes to show it: `values`, their `order` from the top, and their classes. */
function prepared(column) {
  if (column.values) return column;
  const values = (column.values = Float64Array.from(column.cells, (cell) => cell ?? Infinity));
  column.order = Int32Array.from(values.keys()).sort((a, b) => values[b] - values[a] || a - b);
  column.highest = Math.min(values[column.order[0]] ?? 0, Number.MAX_VALUE);

  const { itemOfRow, is_sketch: isSketch } = pictureOf(column);
  const bounds = classBounds(column, isSketch ? column.order.filter((row) => itemOfRow[row] >= 0) : column.order);
  // Where ties leave fewer classes, they still span the colours from the first to the last.
  const shadeAt = (at) => (at && Math.round((at * (CLASS_COUNT - 1)) / (bounds.length - 1)));
  column.classes = bounds.map((from, at) => ({ from, shade: shadeAt(at) }));
  column.shadeOfScore = (value) => column.classes.findLast(({ from }) => value >= from).shade;
  column.shades = Uint8Array.from(values, column.shadeOfScore);
  return column;
}

/** A row's score beside the highest, from 0 to 1. */
const shareOf = (column, row) => Math.min(column.values[row] / column.highest || 0, 1);

/** As in "Betweenness within 800 m". */
const titleOf = (column) => capitalized(column.measure) + (column.radius ? ` within ${column.radius}` : "");
