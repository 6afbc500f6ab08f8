// Where things are: which part of a picture is on the screen, and what lies under the pointer.

/** The place `x`, `y` of the picture is in the middle of the screen, and a unit is `scale` pixels. A view never changes. */
class View {
  constructor(fields) {
    Object.assign(this, fields);
  }

  with(changes) { return new View({ ...this, ...changes }); }
  screenX(x) { return this.width / 2 + (x - this.x) * this.scale; }
  screenY(y) { return this.height / 2 - (y - this.y) * this.scale; }
  toScreen([x, y]) { return [this.screenX(x), this.screenY(y)]; }
  toPlace(x, y) { return [this.x + (x - this.width / 2) / this.scale, this.y - (y - this.height / 2) / this.scale]; }

  /** What is on the screen or within `margin` pixels of it, as left, bottom, right and top. */
  box(margin) {
    return [...this.toPlace(-margin, this.height + margin), ...this.toPlace(this.width + margin, -margin)];
  }

  /** The view that shows a box with a margin of pixels all round. */
  around([left, bottom, right, top], margin) {
    const across = (this.width - 2 * margin) / Math.max(right - left, 1);
    const down = (this.height - 2 * margin) / Math.max(top - bottom, 1);
    return this.with({ x: (left + right) / 2, y: (bottom + top) / 2, scale: Math.min(across, down) });
  }

  /** Another scale, which leaves a place on the screen where it is. */
  scaledAbout(scale, x, y) {
    const [fixedX, fixedY] = this.toPlace(x, y);
    const kept = this.scale / scale;
    return this.with({ x: fixedX + (this.x - fixedX) * kept, y: fixedY + (this.y - fixedY) * kept, scale });
  }
}

function linkMeetsBox({ boxes }, link, box) {
  const at = 4 * link;
  return boxes[at] <= box[2] && boxes[at + 1] <= box[3] && boxes[at + 2] >= box[0] && boxes[at + 3] >= box[1];
}

function boxAround(boxes) {
  const least = (side) => boxes.reduce((found, box) => Math.min(found, box[side]), Infinity);
  const most = (side) => boxes.reduce((found, box) => Math.max(found, box[side]), -Infinity);
  return [least(0), least(1), most(2), most(3)];
}

function boxOfItem({ boxes, points }, item) {
  return ofLinks ? boxes.subarray(4 * item, 4 * item + 4) : [points.x[item], points.y[item], points.x[item], points.y[item]];
}

/** The box to show at first. An extract may trail a few long roads or ferries, which must not shrink the city to a dot. */
function homeBox({ points, lines }) {
  const range = (ofPoints, ofLines) => {
    // On a large map, what bulges beyond the outermost points is not worth sorting every vertex for.
    const sorted = (ofPoints.length < 1000 ? Int32Array.from([...ofLines, ...ofPoints]) : ofPoints.slice()).sort();
    const [least, most] = [sorted[0] ?? 0, sorted.at(-1) ?? 0];
    if (!streets || ofPoints.length < 1000) return [least, most];
    const skipped = Math.floor(sorted.length / 100);
    const [low, high] = [sorted[skipped], sorted.at(-1 - skipped)];
    return [Math.max(least, low - (high - low) / 8), Math.min(most, high + (high - low) / 8)];
  };
  const [left, right] = range(points.x, lines.x);
  const [bottom, top] = range(points.y, lines.y);
  return [left, bottom, right, top];
}

/** The place half way along a link. */
function middleOfLink({ lines: { starts, x, y } }, link) {
  const step = (vertex) => Math.hypot(x[vertex + 1] - x[vertex], y[vertex + 1] - y[vertex]);
  let left = 0;
  for (let vertex = starts[link]; vertex < starts[link + 1] - 1; vertex++) left += step(vertex) / 2;
  let vertex = starts[link];
  while (vertex < starts[link + 1] - 2 && left > step(vertex)) left -= step(vertex++);
  const part = left / step(vertex) || 0;
  return [x[vertex] + (x[vertex + 1] - x[vertex]) * part, y[vertex] + (y[vertex + 1] - y[vertex]) * part];
}

const placeOfItem = (picture, item) => (ofLinks ? middleOfLink(picture, item) : [picture.points.x[item], picture.points.y[item]]);

function distanceToLink({ lines: { starts, x, y } }, link, atX, atY) {
  let least = Infinity;
  for (let vertex = starts[link]; vertex < starts[link + 1] - 1; vertex++) {
    const [alongX, alongY] = [x[vertex + 1] - x[vertex], y[vertex + 1] - y[vertex]];
    const [offX, offY] = [atX - x[vertex], atY - y[vertex]];
    const part = Math.min(Math.max((offX * alongX + offY * alongY) / (alongX ** 2 + alongY ** 2) || 0, 0), 1);
    least = Math.min(least, Math.hypot(offX - part * alongX, offY - part * alongY));
  }
  return least;
}

/** The row that is drawn within `reach` pixels of a place on the screen. Higher ones are drawn larger, and so count as nearer. */
function rowAt(picture, column, view, screenX, screenY, reach) {
  const [x, y] = view.toPlace(screenX, screenY);
  const around = (reach + CLASS_COUNT) / view.scale;
  const box = [x - around, y - around, x + around, y + around];
  const { points, rowOfItem } = picture;
  let best = NO_ROW;
  let least = reach;
  for (let item = 0; item < (ofLinks ? picture.drawn_links : rowOfItem.length); item++) {
    const isNear = ofLinks ? linkMeetsBox(picture, item, box) : Math.abs(points.x[item] - x) <= around;
    if (!isNear || rowOfItem[item] === NO_ROW) continue;
    const apart = ofLinks ? distanceToLink(picture, item, x, y) : Math.hypot(points.x[item] - x, points.y[item] - y);
    const pixels = apart * view.scale - 0.6 * column.shades[rowOfItem[item]];
    if (pixels < least) {
      best = rowOfItem[item];
      least = pixels;
    }
  }
  return best;
}
