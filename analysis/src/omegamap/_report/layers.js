// What the map can show. Given the cells in view and a claim, a layer makes a function from cell to
// colour, and a legend.

// Evenly spaced colours of viridis, as in the figures.
const VIRIDIS = [
  "#440154", "#472D7B", "#3B528B", "#2C728E", "#21918C", "#28AE80", "#5EC962", "#ADDC30", "#FDE725"
];
const SHADES = 256;

function blend(stops, fraction) {
  const place = Math.min(Math.floor(fraction * (stops.length - 1)), stops.length - 2);
  const weight = fraction * (stops.length - 1) - place;
  const channel = (stop, i) => parseInt(stops[stop].slice(i, i + 2), 16);
  const mixed =
      [1, 3, 5].map(i => (1 - weight) * channel(place, i) + weight * channel(place + 1, i));
  return `rgb(${mixed.map(Math.round)})`;
}

function codeLayer(cells, code, table) {
  const counts = table.map(() => 0);
  for (const cell of cells) counts[code(cell)]++;
  const legend = table.filter((_, i) => counts[i])
                     .map(
                         ([name, colour, meaning]) =>
                             chip(colour, meaning ? `${name}: ${meaning}` : spoken(name)));
  return {colour: cell => table[code(cell)][1], legend, commonness: cell => counts[code(cell)]};
}

function numberLayer(cells, value, {stops = VIRIDIS, ends, absent}) {
  let [low, high] = ends ?? [Infinity, -Infinity], anyAbsent = false, anyPending = false;
  for (const cell of cells) {
    const v = value(cell);
    if (!data.regime(cell)) anyPending = true;
    else if (!Number.isFinite(v)) anyAbsent = true;
    else [low, high] = [Math.min(low, v), Math.max(high, v)];
  }
  const log = low > 0 && high > 10 * low, scale = log ? Math.log : v => v;
  const shades = Array.from({length: SHADES}, (_, i) => blend(stops, i / (SHADES - 1)));
  const colour = cell => {
    if (!data.regime(cell)) return atlas.regimes[0][1];
    const fraction = (scale(value(cell)) - scale(low)) / (scale(high) - scale(low) || 1);
    return shades[Math.round(fraction * (SHADES - 1))] ?? atlas.noValue;
  };
  const legend = [];
  if (low <= high) {
    const bar = element("i"), middle = log ? Math.sqrt(low * high) : (low + high) / 2;
    bar.style.background = `linear-gradient(to right, ${stops})`;
    const marks = [low, middle, high].map(v => element("span", {}, number(v, 3)));
    legend.push(element("span", {className: "ramp"}, bar, element("span", {}, ...marks)));
    if (log) legend.push(element("span", {}, "logarithmic"));
  }
  if (anyAbsent) legend.push(chip(atlas.noValue, absent));
  if (anyPending) legend.push(chip(atlas.regimes[0][1], "pending"));
  return {colour, legend, commonness: cell => Number(!Number.isFinite(value(cell)))};
}

function makeLayers() {
  const layers = new Map([["regime", cells => codeLayer(cells, data.regime, atlas.regimes)]]);
  const addNumbers = (name, value, style) =>
      layers.set(name, cells => numberLayer(cells, value, style));
  const addShare = (name, count, colour) => addNumbers(
      name, cell => count(cell) / atlas.starts, {stops: ["#EDEDED", colour], ends: [0, 1]});
  if (atlas.claims.length) {
    layers.set(
        "verdict", (cells, claim) => codeLayer(cells, c => verdictOf(c, claim), atlas.verdicts));
  }
  atlas.regimes.slice(1, -1).forEach(([name, colour], outcome) => {
    addShare(`share of starts: ${spoken(name)}`, cell => data.count(cell, outcome), colour);
  });
  addShare("share of starts: largest basin", cell => data.attractor_count(cell, 0), "#4D4D4D");
  addNumbers("attractors", data.attractors, {});
  const finite = (cell, value) => attractorsOf(cell).map(value).filter(Number.isFinite);
  addNumbers(
      "period", cell => finite(cell, a => data.attractor_period(cell, a))[0],
      {absent: "no cycle found"});
  addNumbers(
      "largest exponent", cell => Math.max(...finite(cell, a => data.attractor_exponent(cell, a))),
      {absent: "none"});
  atlas.variables.forEach((name, i) => {
    const range = (cell, a) => data.attractor_max(cell, a, i) - data.attractor_min(cell, a, i);
    addNumbers(
        `amplitude of ${name}`, cell => Math.max(...finite(cell, a => range(cell, a))),
        {absent: "no bounded attractor"});
  });
  return layers;
}
