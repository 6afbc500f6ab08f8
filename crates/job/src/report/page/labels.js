// Names on the picture. The highest rows are named first, and a name that would touch another is left out.
//
// A label is `{ text, place, offset, angle, isBold }`: its middle is `offset` pixels from a `place` of the picture.

const LABEL_HEIGHT = 14;
const fontOf = ({ isBold }) => `${isBold ? "600 12px" : "11px"} system-ui, sans-serif`;
const clipped = (text, length) => ([...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text);

/** Collects the labels of one view, and the boxes on the screen that are taken. */
class Labels {
  constructor(context, painter) {
    Object.assign(this, { context, painter, view: painter.view, placed: [] });
    const { width, height } = this.view;
    const buttons = [width - 50, 0, width, 125];
    const scaleAndCredit = [0, height - (streets ? 28 : 0), width, height];
    this.taken = [buttons, scaleAndCredit];
  }

  widthOf(label) {
    this.context.font = fontOf(label);
    return this.context.measureText(label.text).width;
  }

  /** Adds a label if it is on the screen and `gap` pixels clear of the others. Says whether it did. */
  tryToAdd(label, gap) {
    const [x, y] = this.view.toScreen(label.place).map((along, axis) => along + label.offset[axis]);
    const [cos, sin] = [Math.abs(Math.cos(label.angle)), Math.abs(Math.sin(label.angle))];
    const width = this.widthOf(label);
    const [halfX, halfY] = [(width * cos + LABEL_HEIGHT * sin) / 2, (width * sin + LABEL_HEIGHT * cos) / 2];
    const [left, top, right, bottom] = [x - halfX, y - halfY, x + halfX, y + halfY];
    if (left < 2 || top < 2 || right > this.view.width - 2 || bottom > this.view.height - 2) return false;
    const touches = (box) => left - gap < box[2] && top - gap < box[3] && right + gap > box[0] && bottom + gap > box[1];
    if (this.taken.some(touches)) return false;
    this.taken.push([left, top, right, bottom]);
    this.placed.push(label);
    return true;
  }

  /** Adds a level label on whichever side of a place has room, `clear` pixels from it. */
  tryBeside(text, place, { clear, gap, isBold, prefersAbove }) {
    const label = { text, place, angle: 0, isBold };
    const across = clear + this.widthOf(label) / 2;
    const down = clear + LABEL_HEIGHT / 2;
    const sides = [[across, 0], [-across, 0]];
    const aboveAndBelow = [[0, -down], [0, down]];
    const offsets = prefersAbove ? [...aboveAndBelow, ...sides] : [...sides, ...aboveAndBelow];
    return offsets.some((offset) => this.tryToAdd({ ...label, offset }, gap));
  }

  /** Adds a label along a link, if that is long and straight enough. */
  tryAlong(text, link, isBold) {
    const { picture } = this.painter;
    const { points, links } = picture;
    const [from, to] = [links.from[link], links.to[link]].map((end) => this.view.toScreen([points.x[end], points.y[end]]));
    const chord = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const place = middleOfLink(picture, link);
    const [x, y] = this.view.toScreen(place);
    const bulge = Math.hypot(x - (from[0] + to[0]) / 2, y - (from[1] + to[1]) / 2);
    const angle = Math.atan((to[1] - from[1]) / (to[0] - from[0]));
    const lift = 7 + this.painter.lineWidth(this.painter.shadeOfLink(link)) / 2;
    const label = { text, place, angle, offset: [lift * Math.sin(angle), -lift * Math.cos(angle)], isBold };
    return bulge < chord / 8 && chord > 0.55 * this.widthOf(label) && this.tryToAdd(label, 4);
  }

  /** Names the top entries in view, well apart. */
  nameTheTop(named) {
    const { picture, column } = this.painter;
    const { width, height } = this.view;
    const isSmall = picture.point_count <= 100;
    const wanted = isSmall ? Infinity : Math.min(2 + Math.round((width * height) / 110_000), 9);
    const box = this.view.box(0);
    let tries = 400;
    for (const row of column.order) {
      const item = picture.itemOfRow[row];
      if (item < 0 || (ofLinks && !linkMeetsBox(picture, item, box))) continue;
      const place = placeOfItem(picture, item);
      if (place[0] < box[0] || place[1] < box[1] || place[0] > box[2] || place[1] > box[3]) continue;
      if (this.placed.length >= wanted || tries-- === 0) return;
      const text = clipped(naming.label(row), width < 500 ? 26 : 40);
      if (!text || named.has(text)) continue;
      const [left, bottom, right, top] = boxOfItem(picture, item);
      const clear = ofLinks ? 7 : this.painter.radius(item) + 3;
      const style = { clear, gap: isSmall ? 2 : 22, isBold: true, prefersAbove: right - left > 2 * (top - bottom) };
      if ((streets && ofLinks && this.tryAlong(text, item, true)) || this.tryBeside(text, place, style)) named.add(text);
    }
  }

  /** Names the streets that have room, once each. */
  nameStreets(named) {
    const { picture } = this.painter;
    const { boxes } = picture;
    const box = this.view.box(0);
    const pixels = (link) => Math.hypot(boxes[4 * link + 2] - boxes[4 * link], boxes[4 * link + 3] - boxes[4 * link + 1]) * this.view.scale;
    const hasRoom = (link) => linkMeetsBox(picture, link, box) && pixels(link) > 45;
    for (const link of byShade(picture.link_count, hasRoom, (link) => this.painter.shadeOfLink(link)).reverse().flat().slice(0, 3000)) {
      const text = clipped(streets.nameOf(link), 40);
      if (text && !named.has(text) && this.tryAlong(text, link, false)) named.add(text);
    }
  }

  /** Names the points that the picture has names for, in their order, and keeps clear of all dots. */
  namePoints() {
    const { points, names, is_sketch: isRanked } = this.painter.picture;
    const placeOf = (point) => [points.x[point], points.y[point]];
    names.forEach((_, point) => {
      const [x, y] = this.view.toScreen(placeOf(point));
      const inner = 0.7 * this.painter.radius(point);
      this.taken.push([x - inner, y - inner, x + inner, y + inner]);
    });
    names.forEach((name, point) => {
      const style = { clear: this.painter.radius(point) + 3, gap: 0, isBold: !isRanked || point < 10 };
      this.tryBeside(clipped(name, 24), placeOf(point), { ...style, prefersAbove: this.hasBoldLinkToRight(point) });
    });
  }

  /** Whether a label on the right of a point would lie along a link of the upper classes. */
  hasBoldLinkToRight(point) {
    const { points, links } = this.painter.picture;
    return links.from.some((from, link) => {
      const other = from === point ? links.to[link] : links.to[link] === point ? from : point;
      const isRight = points.x[other] - points.x[point] > 2 * Math.abs(points.y[other] - points.y[point]);
      return isRight && this.painter.shadeOfLink(link) > 1;
    });
  }
}

function chooseLabels(context, painter) {
  const labels = new Labels(context, painter);
  const named = new Set();
  if (painter.picture.names.length) labels.namePoints();
  else labels.nameTheTop(named);
  if (streets) labels.nameStreets(named);
  return labels.placed;
}

function drawLabels(context, labels, view, colours) {
  for (const label of labels) {
    const [x, y] = view.toScreen(label.place);
    context.save();
    context.translate(x + label.offset[0], y + label.offset[1]);
    context.rotate(label.angle);
    Object.assign(context, { font: fontOf(label), textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
    Object.assign(context, { strokeStyle: colours.ground, fillStyle: colours.ink });
    context.strokeText(label.text, 0, 0);
    context.fillText(label.text, 0, 0);
    context.restore();
  }
}
