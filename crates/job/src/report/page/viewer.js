// The picture on the screen. A large one takes many frames to paint, so it is painted off screen in slices while the last
// finished one is shown, moved and scaled to the current view. Highlights and labels are drawn over that.

const EARTH_RADIUS = 6_371_009;

class Viewer {
  canvas = byId("canvas");
  screen = this.canvas.getContext("2d");
  view = new View({ x: 0, y: 0, scale: 1, width: 0, height: 0 });
  /** Whether the view still is the first one, and so should follow the size of the window. */
  isHome = true;
  /** The last whole painting: its `image`, `view` and `labels`. */
  finished = null;
  hovered = NO_ROW;
  chosen = NO_ROW;
  chosenRows = [];

  /** `onChoose` hears of the row that is tapped. */
  constructor(onChoose) {
    this.onChoose = onChoose;
    listenForGestures(this.canvas, this);
    new ResizeObserver(() => this.resize()).observe(byId("frame"));
  }

  show(column) {
    const picture = pictureOf(column);
    if (picture !== this.picture) Object.assign(this, { picture, home: homeBox(picture), isHome: true, finished: null });
    this.column = column;
    this.resize();
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width < 100 || height < 100) return;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    this.view = this.view.with({ width, height });
    if (this.isHome) this.fit();
    else this.moveTo(this.view);
  }

  homeView() {
    return this.view.around(this.home, this.picture.point_count > 300 ? 20 : 50);
  }

  fit() {
    this.moveTo(this.homeView());
    this.isHome = true;
  }

  panBy(x, y) {
    const { view } = this;
    this.moveTo(view.with({ x: view.x - x / view.scale, y: view.y + y / view.scale }));
  }

  zoomBy(factor, x = this.view.width / 2, y = this.view.height / 2) {
    const home = this.homeView().scale;
    // Closer than this, the steps that places were rounded to would show.
    const closest = Math.max(3, 4 * home);
    this.moveTo(this.view.scaledAbout(Math.min(Math.max(this.view.scale * factor, home / 16), closest), x, y));
  }

  moveTo(view) {
    Object.assign(this, { view, isHome: false, painting: null, hovered: NO_ROW });
    this.painter = new Painter(this.picture, this.column, view);
    this.canvas.setAttribute("aria-busy", "true");
    this.compose();
    this.showScale();
    clearTimeout(this.timer);
    // While the reader is still moving a large picture, a new painting would only be thrown away.
    this.timer = setTimeout(() => this.repaint(), this.finished && this.picture.link_count > 3000 ? 100 : 0);
  }

  repaint() {
    const { painter, view } = this;
    const image = element("canvas", { width: this.canvas.width, height: this.canvas.height });
    const context = image.getContext("2d", { willReadFrequently: true });
    context.scale(image.width / view.width, image.height / view.height);
    const steps = (this.painting = painter.paint(context));
    const slice = () => {
      const deadline = performance.now() + 25;
      while (this.painting === steps) {
        if (performance.now() > deadline) return setTimeout(slice);
        if (steps.next().done) break;
        // Reading a pixel makes the browser do the drawing now, inside our time slice.
        context.getImageData(0, 0, 1, 1);
      }
      if (this.painting !== steps) return;
      this.finished = { image, view, labels: chooseLabels(context, painter) };
      this.canvas.setAttribute("aria-busy", "false");
      this.compose();
    };
    slice();
  }

  compose() {
    const { screen, view, finished, painter } = this;
    screen.setTransform(this.canvas.width / view.width, 0, 0, this.canvas.height / view.height, 0, 0);
    screen.clearRect(0, 0, view.width, view.height);
    if (finished) {
      const grown = view.scale / finished.view.scale;
      const corner = view.toScreen(finished.view.toPlace(0, 0));
      screen.drawImage(finished.image, ...corner, finished.view.width * grown, finished.view.height * grown);
    }
    painter.highlight(screen, this.hovered === NO_ROW ? this.chosenRows : [...this.chosenRows, this.hovered]);
    drawLabels(screen, finished?.labels ?? [], view, painter.colours);
    this.showTip();
  }

  /** A bar of a round length. In Mercator's projection, a unit is shorter the further it is from the equator. */
  showScale() {
    const { radians } = this.picture;
    if (!radians) return;
    const metresPerPixel = (EARTH_RADIUS * radians) / Math.cosh(this.view.y * radians) / this.view.scale;
    const longest = 110 * metresPerPixel;
    const decade = 10 ** Math.floor(Math.log10(longest));
    const metres = [5, 2, 1].find((digit) => digit * decade <= longest) * decade;
    Object.assign(byId("scale"), { textContent: distance(metres), hidden: false }).style.width = `${metres / metresPerPixel}px`;
  }

  hover(x, y) {
    if (!this.painter) return;
    const row = rowAt(this.picture, this.column, this.view, x, y, 8);
    this.pointer = [x, y];
    this.canvas.style.cursor = row === NO_ROW ? "" : "pointer";
    if (row === this.hovered) return this.showTip();
    this.hovered = row;
    this.compose();
  }

  leave() {
    if (this.hovered === NO_ROW) return;
    this.hovered = NO_ROW;
    this.compose();
  }

  tap(x, y, isFinger) {
    this.choose(rowAt(this.picture, this.column, this.view, x, y, isFinger ? 20 : 8));
  }

  choose(row) {
    this.chosen = row;
    this.chosenRows = row === NO_ROW ? [] : rowsWith(row);
    this.compose();
    this.onChoose(row);
  }

  /** Chooses a row, and moves to it unless the whole picture is legible as it is. */
  find(row) {
    this.choose(row);
    const items = this.chosenRows.map((other) => this.picture.itemOfRow[other]).filter((item) => item >= 0);
    if (items.length === 0) return;
    const home = this.homeView().scale;
    const legible = 50 / spacingOf(this.picture);
    if (legible <= 1.5 * home) return this.fit();
    const around = this.view.around(boxAround(items.map((item) => boxOfItem(this.picture, item))), this.view.height / 5);
    this.moveTo(around.with({ scale: Math.min(around.scale, legible) }));
  }

  /** The details of the hovered row follow the pointer. Those of the chosen row stay in the corner. */
  showTip() {
    const tip = byId("tip");
    const isHovering = this.hovered !== NO_ROW;
    const row = isHovering ? this.hovered : this.chosen;
    tip.hidden = row === NO_ROW;
    if (tip.hidden) return;
    tip.replaceChildren(...detailsOf(row, this.column));
    const beside = (at, size, room) => Math.max(0, at + 16 + size <= room ? at + 16 : at - 16 - size);
    tip.style.left = `${isHovering ? beside(this.pointer[0], tip.offsetWidth, this.view.width) : 10}px`;
    tip.style.top = `${isHovering ? beside(this.pointer[1], tip.offsetHeight, this.view.height) : 10}px`;
  }
}

/** A row's name and rank, and its scores in the columns that share the measure or the radius of `current`. */
function detailsOf(row, current) {
  const { rows, rankOf } = rankingOf(current);
  const rank = data.kind === "streets" ? "the street's rank" : "rank";
  const lines = [...naming.details(row), `${rank} ${whole(rankOf(row))} of ${whole(rows.length)}`];
  if (pictureOf(current).itemOfRow[row] < 0) lines.push("not in the picture");
  const isNarrow = byId("frame").clientWidth < 500;
  const isShown = (column) => (isNarrow ? column === current : column.measure === current.measure || column.radius === current.radius);
  const scores = data.scores.filter(isShown).flatMap((column) => {
    const className = column === current ? "current" : "";
    return [element("dt", { className }, titleOf(column)), element("dd", { className }, score(column.cells[row] ?? Infinity))];
  });
  return [element("strong", {}, naming.name(row)), ...lines.map((line) => element("p", {}, line)), element("dl", {}, ...scores)];
}
