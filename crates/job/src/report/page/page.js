// The page around the picture and the ranking, and the choice of the column that they all show.

function showHeadings() {
  document.title = `${data.title}: ${data.scores[0].measure}`;
  byId("title").textContent = data.title;
  byId("summary").textContent = data.summary;
  byId("version").textContent = data.version;
  byId("warnings").append(...data.warnings.map((warning) => element("li", {}, capitalized(warning))));
  const credit = data.streets?.attribution;
  if (credit) Object.assign(byId("attribution"), { textContent: credit, hidden: false });
}

/** The closed section. */
function showRun() {
  const terms = (pairs) => pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
  byId("decisions").append(...terms(data.decisions));
  byId("facts").append(...terms(data.facts));
  byId("notes").append(...data.notes.map((note) => element("li", {}, note)));
  const times = data.seconds.map(([, time]) => time);
  byId("total").textContent = `${seconds(times.reduce((sum, time) => sum + time, 0))} in all`;
  for (const [stage, time] of data.seconds) {
    const bar = element("div", {});
    bar.style.width = `${(100 * time) / Math.max(...times)}%`;
    byId("times").append(element("span", {}, stage), bar, element("span", { className: "number" }, seconds(time)));
  }
}

function showLegend(column) {
  const { classes } = palette();
  const picture = pictureOf(column);
  byId("legend-title").textContent = titleOf(column);
  byId("meaning").textContent = column.meaning;
  byId("canvas").setAttribute("aria-label", `${picture.is_sketch ? "Drawing" : "Map"}: ${titleOf(column)}`);
  byId("picture-caption").textContent = `${picture.caption} Drag to move, scroll or pinch to zoom, and point or tap for details.`;
  byId("legend").replaceChildren(...column.classes.map(({ from, shade }, at) => {
    const upTo = column.classes[at + 1]?.from;
    const title = `from ${score(from)} to ${upTo ? `under ${score(upTo)}` : score(column.highest)}`;
    const swatch = styled(element("i", {}), { colour: classes[shade], thickness: `${ofLinks ? 1.5 * widthOf(column, shade) : 9}px` });
    return element("div", { role: "listitem", title }, swatch, short(from) + (upTo || at === 0 ? "" : "+"));
  }));
}

function showDistribution(column) {
  const { zeros, bounds, counts, per_decade: perDecade } = column.distribution;
  const { classes } = palette();
  const rows = data.kind === "streets" ? "stretches" : data.kind;
  const row = data.kind === "streets" ? "stretch" : data.kind.slice(0, -1);
  const tallest = Math.max(zeros, ...counts);
  const bin = ({ count, from, range, label, showsCount }) => {
    const bar = element("div", {}, showsCount ? element("span", {}, compact(count)) : "");
    styled(bar, { colour: classes[column.shadeOfScore(from)] });
    bar.style.height = count ? `max(2px, ${100 * Math.sqrt(count / tallest)}%)` : "0";
    const title = `${whole(count)} ${count === 1 ? row : rows}: ${range}`;
    return element("div", { className: range === "0" ? "bin zero" : "bin", title }, bar, element("span", {}, label));
  };
  const labelEvery = perDecade * Math.ceil(counts.length / perDecade / 6);
  const bins = counts.map((count, at) => bin({
    count,
    from: bounds[at],
    range: `from ${short(bounds[at])} to under ${short(bounds[at + 1])}`,
    label: at % labelEvery ? "" : short(bounds[at]),
    showsCount: count > 0 && (counts.length <= 12 || at === counts.indexOf(Math.max(...counts))),
  }));
  byId("bins").replaceChildren(bin({ count: zeros, from: 0, range: "0", label: "0", showsCount: true }), ...bins);
  byId("distribution-caption").textContent = `All ${whole(data.rows)} ${rows}; heights go by the square root of the count`;
}

/** A button for each value that the columns have of `field`. Returns a function that marks the one of a column. */
function offerChoice(fieldset, field, titleOfValue) {
  const values = [...new Set(data.scores.map((column) => column[field]))];
  const buttons = values.map((value) => {
    const onclick = () => {
      const wanted = { ...current, [field]: value };
      show(data.scores.find(({ measure, radius }) => measure === wanted.measure && radius === wanted.radius));
    };
    return element("button", { onclick }, titleOfValue(value));
  });
  fieldset.append(...buttons);
  fieldset.hidden = values.length < 2;
  return (column) => buttons.forEach((button, at) => button.setAttribute("aria-pressed", values[at] === column[field]));
}

function show(column) {
  current = prepared(column);
  for (const mark of choices) mark(column);
  showLegend(column);
  showDistribution(column);
  ranking.show(column);
  viewer.show(column);
}

let current = null;
const choices = [offerChoice(byId("measures"), "measure", capitalized), offerChoice(byId("radii"), "radius", (radius) => radius ?? "No limit")];
const viewer = new Viewer((row) => ranking.mark(row));
const ranking = new Ranking((row) => {
  viewer.find(row);
  // On a phone the picture is above the table, and may have been scrolled away.
  byId("frame").scrollIntoView({ block: "nearest", behavior: "smooth" });
});
showHeadings();
showRun();
show(data.scores[0]);
matchMedia("(prefers-color-scheme: dark)").onchange = () => show(current);
