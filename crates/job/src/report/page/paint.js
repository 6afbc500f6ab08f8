// Painting the links and points of a picture, the lowest class first so that the highest lie on top.

/** The style sheet's colours, which follow the reader's choice of light or dark. */
function palette() {
  const style = getComputedStyle(document.documentElement);
  const [ground, ink, halo, classes] = ["ground", "ink", "halo", "classes"].map((name) => style.getPropertyValue(`--${name}`).trim());
  return { ground, ink, halo, classes: classes.split(" ") };
}

/** The width of a line in each class, in pixels, where there is room. */
const widthOf = (column, shade) => (isPeaked(column) ? [1, 1.3, 1.9, 2.5, 3.3, 4.3, 5.6][shade] : 1.6 + 0.25 * shade);

/** How much room a mark has, in the picture's units: between the median link and what an even spread would give. */
function spacingOf(picture) {
  if (picture.spacing) return picture.spacing;
  const { boxes, link_count: count } = picture;
  const size = (_, link) => Math.max(boxes[4 * link + 2] - boxes[4 * link], boxes[4 * link + 3] - boxes[4 * link + 1]);
  const [left, bottom, right, top] = homeBox(picture);
  const evenly = Math.max(right - left, top - bottom, 1) / Math.sqrt(picture.point_count || 1);
  const median = Float64Array.from({ length: count }, size).sort()[count >> 1] || evenly;
  // Links that fly across the map, as airlines do, say nothing of the room.
  return (picture.spacing = Math.sqrt(Math.min(median, evenly) * evenly));
}

/** How one picture is drawn for one column in one view. */
class Painter {
  constructor(picture, column, view) {
    Object.assign(this, { picture, column, view, colours: palette() });
    const room = spacingOf(picture) * view.scale;
    /** Marks shrink where they are crowded, and grow a little close up. */
    this.growth = Math.min(Math.max(0.3 * Math.log2(room + 1), 0.45), 1.5);
    /** On a crowded map, dots would hide the lines, whose colours say the same. */
    this.hasDots = !ofLinks && (room > 22 || picture.link_count < picture.point_count / 2);
    this.isTangle = picture.drawn_links > 2.5 * picture.point_count && !streets;
  }

  shadeOfPoint(point) {
    return this.column.shades[this.picture.points.row[point]] ?? 0;
  }

  /** Between scored nodes, a link is in the class of the lower one. */
  shadeOfLink(link) {
    const { row, from, to } = this.picture.links;
    if (ofLinks) return this.column.shades[row[link]] ?? 0;
    return this.picture.is_sketch ? 1 : Math.min(this.shadeOfPoint(from[link]), this.shadeOfPoint(to[link]));
  }

  lineWidth(shade) {
    const width = widthOf(this.column, shade) * this.growth;
    return this.isTangle || this.hasDots ? Math.min(width, 1 + width / 5) : width;
  }

  radius(point) {
    if (ofLinks) return this.picture.names.length ? 3.5 : 0;
    if (!this.picture.is_sketch) return (1.2 + 0.8 * widthOf(this.column, this.shadeOfPoint(point))) * this.growth;
    const share = shareOf(this.column, this.picture.points.row[point]);
    const size = Math.min((this.view.scale * spacingOf(this.picture)) / 60, 1.4);
    return 2.5 + (isPeaked(this.column) ? 11 * Math.sqrt(share) : 5 * share) * size;
  }

  /** Adds a link to the context's path. */
  trace(context, link) {
    const { starts, x, y } = this.picture.lines;
    context.moveTo(this.view.screenX(x[starts[link]]), this.view.screenY(y[starts[link]]));
    for (let vertex = starts[link] + 1; vertex < starts[link + 1]; vertex++) {
      context.lineTo(this.view.screenX(x[vertex]), this.view.screenY(y[vertex]));
    }
  }

  traceDot(context, point, radius) {
    context.beginPath();
    context.arc(this.view.screenX(this.picture.points.x[point]), this.view.screenY(this.picture.points.y[point]), radius, 0, 2 * Math.PI);
  }

  /** Paints everything. It pauses often, so that a large picture can be spread over many frames. */
  *paint(context) {
    Object.assign(context, { lineCap: "round", lineJoin: "round" });
    this.paintFaintLinks(context);
    yield* this.paintLinks(context);
    context.globalAlpha = 1;
    yield* this.paintPoints(context);
  }

  /** The links that a sketch was not laid out by, unless they are so many that they would hide it. */
  paintFaintLinks(context) {
    const { link_count: count, drawn_links: first, point_count: points } = this.picture;
    if (count > 6 * points) return;
    Object.assign(context, { strokeStyle: this.colours.classes[1], lineWidth: 1, globalAlpha: 0.25 });
    context.beginPath();
    for (let link = first; link < count; link++) this.trace(context, link);
    context.stroke();
  }

  *paintLinks(context) {
    const box = this.view.box(10);
    const groups = byShade(this.picture.drawn_links, (link) => linkMeetsBox(this.picture, link, box), (link) => this.shadeOfLink(link));
    for (const [shade, links] of groups.entries()) {
      context.strokeStyle = this.colours.classes[shade];
      context.lineWidth = this.lineWidth(shade);
      context.globalAlpha = this.isTangle ? 0.3 + (ofLinks ? 0.1 : 0.02) * shade : 1;
      // One path of many long, crossing lines is far slower to fill than the lines one by one.
      const perPath = this.isTangle ? 1 : 100;
      for (let start = 0; start < links.length; start += perPath) {
        context.beginPath();
        for (const link of links.slice(start, start + perPath)) this.trace(context, link);
        context.stroke();
        if (start % 1000 === 0) yield;
      }
    }
  }

  *paintPoints(context) {
    const { x, y } = this.picture.points;
    const [left, bottom, right, top] = this.view.box(20);
    const isInView = (point) => x[point] >= left && x[point] <= right && y[point] >= bottom && y[point] <= top;
    Object.assign(context, { strokeStyle: this.colours.ground, lineWidth: this.growth });
    const showsAll = this.hasDots || this.picture.names.length > 0 || this.isTangle;
    for (const [shade, points] of byShade(x.length, isInView, (point) => this.shadeOfPoint(point)).entries()) {
      const areFewPeaks = isPeaked(this.column) && shade === CLASS_COUNT - 1 && points.length <= 200;
      if (!showsAll && !areFewPeaks) continue;
      context.fillStyle = ofLinks ? this.colours.ink : this.colours.classes[shade];
      for (const [at, point] of points.entries()) {
        this.traceDot(context, point, this.radius(point));
        context.stroke();
        context.fill();
        if (at % 1000 === 0) yield;
      }
    }
  }

  /** Draws these rows again, with a halo. */
  highlight(context, rows) {
    const items = rows.map((row) => this.picture.itemOfRow[row]).filter((item) => item >= 0);
    Object.assign(context, { lineCap: "round", lineJoin: "round" });
    if (ofLinks) return this.highlightLinks(context, items);
    for (const point of items) {
      if (!streets) this.showLinksOf(context, point);
      Object.assign(context, { strokeStyle: this.colours.halo, lineWidth: 3 });
      this.traceDot(context, point, this.radius(point) + 4);
      context.stroke();
    }
  }

  highlightLinks(context, links) {
    for (const isHalo of [true, false]) {
      for (const link of links) {
        const shade = this.shadeOfLink(link);
        context.strokeStyle = isHalo ? this.colours.halo : this.colours.classes[shade];
        context.lineWidth = this.lineWidth(shade) + (isHalo ? 7 : 0.5);
        context.beginPath();
        this.trace(context, link);
        context.stroke();
      }
    }
  }

  /** All the links of a point, with those that a sketch otherwise leaves out. */
  showLinksOf(context, point) {
    const { from, to } = this.picture.links;
    Object.assign(context, { strokeStyle: this.colours.halo, lineWidth: 1.2 });
    for (let link = 0; link < from.length; link++) {
      if (from[link] !== point && to[link] !== point) continue;
      context.beginPath();
      this.trace(context, link);
      context.stroke();
    }
  }
}

/** For each class, those numbers below `count` that are wanted and in it. */
function byShade(count, isWanted, shadeOf) {
  const groups = Array.from({ length: CLASS_COUNT }, () => []);
  for (let index = 0; index < count; index++) {
    if (isWanted(index)) groups[shadeOf(index)].push(index);
  }
  return groups;
}
