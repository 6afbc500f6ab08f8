// Elements and numbers. Users' text only ever goes into text nodes, never into markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Gives an element variables for the style sheet: `{ colour }` becomes `--colour`. */
function styled(made, variables) {
  for (const [name, value] of Object.entries(variables)) made.style.setProperty(`--${name}`, value);
  return made;
}

const whole = new Intl.NumberFormat("en").format;
const precise = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const isExtreme = (value) => value !== 0 && (value < 1e-4 || value >= 1e15);
const seconds = (value) => (value < 1 ? `${(value * 1000).toFixed(1)} ms` : `${value.toFixed(2)} s`);
const distance = (metres) => (metres < 1000 ? `${compact(metres)} m` : `${precise(Number((metres / 1000).toPrecision(3)))} km`);

/** A number in few characters, for an axis or a legend. */
function short(value) {
  return isExtreme(value) || (value > 0 && value < 1e-3) ? Number(value.toPrecision(2)).toExponential() : compact(value);
}

/** A score with up to `digits` significant digits, or all of its whole part. */
function score(value, digits = 6) {
  if (value === Infinity) return "∞";
  if (isExtreme(value)) return Number(value.toPrecision(digits)).toExponential();
  return value >= 10 ** (digits - 1) ? whole(Math.round(value)) : precise(Number(value.toPrecision(digits)));
}
