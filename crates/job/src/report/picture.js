// The picture. A large one takes many frames to paint, so it is painted off screen in slices while the last
// finished one is shown, moved and scaled to the current view.

/** Draws the picture, and returns a function that shows where a row of the table lies. */
function showPicture(picture) {
  const decode = (Type, text) => {
    const characters = atob(text);
    const bytes = new Uint8Array(characters.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
    return new Type(bytes.buffer);
  };
  // An item is a point if nodes were scored, and a link if edges were. Items come from the highest score down.
  const points = decode(Float32Array, picture.points);
  const links = decode(Uint32Array, picture.links);
  const rows = decode(Uint32Array, picture.rows);
  const shares = decode(Float32Array, picture.shares);
  const ofEdges = data.kind === "edges";
  const [pointCount, linkCount] = [points.length / 2, links.length / 2];
  const crowded = pointCount > 3000;

  const SHADES = 32;
  const RAMP = [[62, 78, 128], [118, 76, 168], [200, 70, 132], [246, 130, 72], [253, 240, 150]];
  const colour = (level) => {
    const stop = Math.min(Math.floor(level * (RAMP.length - 1)), RAMP.length - 2);
    const part = level * (RAMP.length - 1) - stop;
    return `rgb(${RAMP[stop].map((from, channel) => Math.round(from + (RAMP[stop + 1][channel] - from) * part))})`;
  };
  const shadeOf = (item) => Math.round(Math.sqrt(shares[item]) * (SHADES - 1));
  const byShade = (count, shade) => {
    const groups = Array.from({ length: SHADES }, () => []);
    for (let index = 0; index < count; index++) groups[shade(index)].push(index);
    return groups;
  };
  // Between scored nodes, a link is as bright as the lesser of its ends.
  const linkGroups = byShade(linkCount, (link) => shadeOf(ofEdges ? link : Math.max(links[2 * link], links[2 * link + 1])));
  const pointGroups = byShade(pointCount, (point) => (ofEdges ? 0 : shadeOf(point)));

  const canvas = byId("canvas");
  const screen = canvas.getContext("2d");
  let [width, height, ratio] = [0, 0, 1];
  let view = { x: 0, y: 0, zoom: 1 };
  let [finished, painting, timer, marked] = [null, null, 0, -1];

  // Points are centred on 0, with y upwards; `picture.extent` is their width and height.
  const scaleOf = ({ zoom }) => zoom * Math.min((width - 60) / picture.extent[0], (height - 60) / picture.extent[1]);
  const project = (x, y) => [width / 2 + (x - view.x) * scaleOf(view), height / 2 - (y - view.y) * scaleOf(view)];
  const unproject = (x, y) => [view.x + (x - width / 2) / scaleOf(view), view.y - (y - height / 2) / scaleOf(view)];
  const ends = (item) => (ofEdges ? [links[2 * item], links[2 * item + 1]] : [item, item]);
  const middle = (item) => [0, 1].map((axis) => ends(item).reduce((sum, end) => sum + points[2 * end + axis] / 2, 0));

  function* paint(context, at) {
    const scale = scaleOf(at);
    const [left, top] = [width / 2 - at.x * scale, height / 2 + at.y * scale];
    const x = (point) => left + points[2 * point] * scale;
    const y = (point) => top - points[2 * point + 1] * scale;
    // Marks grow with the room that each has on the screen.
    const room = Math.min(1, (at.zoom * Math.min(width, height)) / Math.sqrt(pointCount) / 26);
    const isTangle = linkCount > 2.5 * pointCount;
    const SLICE = 1500;
    for (let shade = 0; shade < SHADES; shade++) {
      const level = shade / (SHADES - 1);
      context.strokeStyle = colour(level);
      context.lineWidth = isTangle && !ofEdges ? 0.8 : 0.5 + 0.5 * room + (ofEdges ? 2 + 2 * room : 1.6) * level;
      context.globalAlpha = isTangle ? 0.25 + (ofEdges ? 0.75 : 0.4) * level : 0.9;
      for (let start = 0; start < linkGroups[shade].length; start += SLICE) {
        // One path of many long, crossing lines is far slower to fill than the lines one by one.
        context.beginPath();
        for (const link of linkGroups[shade].slice(start, start + SLICE)) {
          const [x1, y1, x2, y2] = [x(links[2 * link]), y(links[2 * link]), x(links[2 * link + 1]), y(links[2 * link + 1])];
          if (Math.max(x1, x2) < 0 || Math.min(x1, x2) > width || Math.max(y1, y2) < 0 || Math.min(y1, y2) > height) continue;
          context.moveTo(x1, y1);
          context.lineTo(x2, y2);
          if (isTangle) { context.stroke(); context.beginPath(); }
        }
        context.stroke();
        yield;
      }
    }
    context.globalAlpha = 1;
    for (let shade = 0; shade < SHADES; shade++) {
      const level = shade / (SHADES - 1);
      const radius = 2.4 * room + (isTangle ? 3 + 7 * room : 0.8 + 8 * room * room) * level;
      if (radius < 0.6 && linkCount >= pointCount / 2) continue;
      context.fillStyle = colour(level);
      for (const [index, point] of pointGroups[shade].entries()) {
        if (index % SLICE === SLICE - 1) yield;
        if (x(point) < -radius || x(point) > width + radius || y(point) < -radius || y(point) > height + radius) continue;
        context.beginPath();
        context.arc(x(point), y(point), Math.max(radius, 0.6), 0, 2 * Math.PI);
        context.fill();
      }
    }
  }

  function repaint() {
    const image = element("canvas", { width: canvas.width, height: canvas.height });
    const context = image.getContext("2d", { willReadFrequently: true });
    context.scale(ratio, ratio);
    const at = view;
    const steps = (painting = paint(context, at));
    (function slice() {
      const deadline = performance.now() + 25;
      while (painting === steps && performance.now() < deadline) {
        if (steps.next().done) {
          [finished, painting] = [{ image, at }, null];
          canvas.setAttribute("aria-busy", "false");
          compose();
        }
        // Reading a pixel makes the browser do the drawing now, inside our time slice.
        context.getImageData(0, 0, 1, 1);
      }
      if (painting === steps) setTimeout(slice);
    })();
  }

  function compose() {
    screen.setTransform(ratio, 0, 0, ratio, 0, 0);
    screen.clearRect(0, 0, width, height);
    if (finished) {
      const [x, y] = project(finished.at.x, finished.at.y);
      const grown = view.zoom / finished.at.zoom;
      screen.drawImage(finished.image, x - (width * grown) / 2, y - (height * grown) / 2, width * grown, height * grown);
    }
    drawLabels();
    if (marked >= 0) {
      Object.assign(screen, { strokeStyle: "#fff", lineWidth: 2 });
      screen.beginPath();
      screen.arc(...project(...middle(marked)), 12, 0, 2 * Math.PI);
      screen.stroke();
    }
  }

  /** Names the highest items in view whose labels do not collide. */
  function drawLabels() {
    Object.assign(screen, { font: "12px system-ui, sans-serif", fillStyle: "#fff", strokeStyle: "#10131f", lineWidth: 3, lineJoin: "round" });
    const placed = [];
    for (let item = 0; item < Math.min(rows.length, 3000) && placed.length < (crowded || ofEdges ? 5 : 14); item++) {
      const [x, y] = project(...middle(item));
      if (x < 0 || x > width - 40 || y < 20 || y > height) continue;
      if (placed.some((other) => Math.abs(other.y - y) < (crowded ? 50 : 20) && x < other.right && other.x < x + 110)) continue;
      const name = nameOf(rows[item]).replace(/^(.{26}).{2,}$/su, "$1…");
      placed.push({ x, y, right: x + screen.measureText(name).width + 24 });
      screen.strokeText(name, x + 8, y - 7);
      screen.fillText(name, x + 8, y - 7);
    }
  }

  function moveTo(next) {
    [view, painting] = [next, null];
    byId("tip").hidden = true;
    canvas.setAttribute("aria-busy", "true");
    compose();
    clearTimeout(timer);
    timer = setTimeout(repaint, finished && linkCount > 3000 ? 120 : 0);
  }

  function zoomBy(factor, x = width / 2, y = height / 2) {
    const zoom = Math.min(Math.max(view.zoom * factor, 0.5), 1e5);
    const [fixedX, fixedY] = unproject(x, y);
    const kept = view.zoom / zoom;
    moveTo({ x: fixedX + (view.x - fixedX) * kept, y: fixedY + (view.y - fixedY) * kept, zoom });
  }

  const panBy = (x, y) => moveTo({ ...view, x: view.x - x / scaleOf(view), y: view.y + y / scaleOf(view) });

  /** The item nearest to a place on the screen, favouring the high ones, or -1. */
  function itemAt(screenX, screenY) {
    const [x, y] = unproject(screenX, screenY);
    const scale = scaleOf(view);
    let [best, least] = [-1, 7];
    for (let item = 0; item < rows.length; item++) {
      const from = 2 * (ofEdges ? links[2 * item] : item);
      const to = ofEdges ? 2 * links[2 * item + 1] : from;
      const dx = points[to] - points[from], dy = points[to + 1] - points[from + 1];
      const px = x - points[from], py = y - points[from + 1];
      const along = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy) || 0, 0), 1);
      const distance = Math.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2) * scale - 5 * Math.sqrt(shares[item]);
      if (distance < least) [best, least] = [item, distance];
    }
    return best;
  }

  function tell(text, x, y) {
    const tip = Object.assign(byId("tip"), { textContent: text, hidden: false });
    Object.assign(tip.style, { left: "0", top: "0" });
    tip.style.left = `${Math.max(0, Math.min(x + 14, width - tip.offsetWidth))}px`;
    tip.style.top = `${Math.max(0, Math.min(y + 14, height - tip.offsetHeight))}px`;
  }

  function mark(item) {
    marked = item;
    compose();
    byId("tip").hidden = true;
    if (item < 0) return;
    const value = data.scores[0].cells[rows[item]] ?? shares[item] * picture.highest;
    const text = `${nameOf(rows[item])}\nrank ${whole.format(rows[item] + 1)}, ${data.scores[0].name} ${score(value)}`;
    tell(text.trim(), ...project(...middle(item)));
  }

  let grip = null;
  canvas.onpointerdown = (event) => {
    grip = event;
    canvas.setPointerCapture(event.pointerId);
    mark(itemAt(event.offsetX, event.offsetY));
  };
  canvas.onpointerup = canvas.onpointercancel = () => { grip = null; };
  canvas.onpointermove = (event) => {
    if (!grip) return mark(itemAt(event.offsetX, event.offsetY));
    if (event.pointerId !== grip.pointerId) return;
    panBy(event.clientX - grip.clientX, event.clientY - grip.clientY);
    grip = event;
  };
  canvas.onpointerleave = (event) => { if (event.pointerType === "mouse") mark(-1); };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 8 : 300)), event.offsetX, event.offsetY);
  }, { passive: false });
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    if (step) { event.preventDefault(); panBy(...step); }
  };
  byId("zoom-in").onclick = () => zoomBy(2);
  byId("zoom-out").onclick = () => zoomBy(0.5);
  byId("fit").onclick = () => moveTo({ x: 0, y: 0, zoom: 1 });
  new ResizeObserver(() => {
    [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    if (width > 60 && height > 60) moveTo(view);
  }).observe(byId("frame"));

  byId("picture-title").textContent = picture.title;
  byId("picture-caption").textContent = picture.caption;
  byId("ramp").style.background = `linear-gradient(to right, ${RAMP.map((stop) => `rgb(${stop})`)})`;
  byId("ticks").append(...[0, 0.25, 1].map((share) => element("span", {}, short(share * picture.highest))));

  return (row) => {
    const item = rows.indexOf(row);
    if (item < 0) {
      mark(-1);
      return tell(`${nameOf(row)} is not in the picture`, 0, 0);
    }
    const [x, y] = middle(item);
    if (crowded || view.zoom > 1) moveTo({ x, y, zoom: Math.max(view.zoom, Math.sqrt(pointCount) / 60) });
    mark(item);
  };
}
