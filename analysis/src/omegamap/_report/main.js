// The controls, and what they change.

const byId = id => document.getElementById(id);
// A claim of -1 stands for all claims' violations, with no boundary; a `y` of -1 for no second
// axis.
const view = {
  layer: "regime",
  claim: -1,
  x: 0,
  y: -1,
  ranks: [],
  cell: undefined
};
let layers, picture;

function claimsInView() {
  return view.claim < 0 ? atlas.claims.map((_, claim) => claim) : [view.claim];
}

function overlayLegend() {
  const notes = [], claims = claimsInView();
  if (view.claim >= 0) notes.push(`${atlas.sampled ? "dotted" : "hatched"}: the hypothesis holds`);
  if (picture.crosses.length) {
    const which = view.claim < 0 ? "some claim is" : "the claim is";
    notes.push(
        element("span", {}, element("b", {className: "violated"}, "✕ "), `${which} violated`));
  }
  const inView = new Set(picture.cells);
  for (let cell = 0; cell < atlas.count && inView.size < atlas.count; cell++) {
    if (inView.has(cell) || !claims.some(claim => verdictOf(cell, claim) === VIOLATED)) continue;
    notes.push(element("b", {className: "violated"}, "Other slices have violations."));
    break;
  }
  const others = atlas.axes.filter((_, k) => k !== view.x && k !== view.y).map(axis => axis.name);
  if (atlas.sampled && others.length) notes.push(`projected along ${others.join(", ")}`);
  return notes.map(note => element("span", {}, note));
}

function draw() {
  picture = new Picture(byId("map"), view);
  const layer = layers.get(view.layer)(picture.cells, view.claim);
  picture.paint(layer);
  if (view.claim >= 0) picture.outline(view.claim);
  picture.frame();
  picture.markViolations(claimsInView());
  picture.highlight(view.cell);
  byId("legend").replaceChildren(...layer.legend, ...overlayLegend());
  const hint =
      element("p", {}, `Click a ${atlas.sampled ? "sample" : "cell"} to see what happens there.`);
  byId("details").replaceChildren(...(view.cell === undefined ? [hint] : detailsOf(view.cell)));
}

function change(changes) {
  const focused = document.activeElement?.id;
  if (changes.x === view.y) view.y = view.x;
  if (changes.y === view.x) view.x = view.y;
  Object.assign(view, changes);
  if (view.layer === "verdict" && view.claim < 0) {
    if ("claim" in changes) view.layer = "regime";
    else view.claim = 0;
  }
  makeControls();
  if (focused) byId(focused)?.focus({preventScroll: true});
  draw();
}

// `choices` are pairs of a value and its words.
function menu(key, label, choices) {
  const options =
      choices.map(([value, words]) => new Option(words, value, false, value === view[key]));
  const select = element("select", {id: key}, ...options);
  select.onchange = () => change({[key]: choices[select.selectedIndex][0]});
  return element("label", {}, `${label} `, select);
}

function slider(axis, k) {
  const words = () =>
      `${axis.stride > 1 ? "≈" : "="} ${number(axis.middles[axis.order[view.ranks[k]]], 6)}`;
  const output = element("output", {}, words());
  const input = element(
      "input", {id: `slice-${k}`, type: "range", max: axis.cells - 1, value: view.ranks[k]});
  input.oninput = () => {
    const before = axis.order[view.ranks[k]];
    view.ranks[k] = input.valueAsNumber;
    if (view.cell !== undefined) view.cell += (axis.order[view.ranks[k]] - before) * axis.step;
    output.textContent = words();
    draw();
  };
  return element("label", {}, input, ` ${axis.name} `, output);
}

function makeControls() {
  const controls = [menu("layer", "Layer", [...layers.keys()].map(name => [name, name]))];
  if (atlas.claims.length) {
    controls.push(menu("claim", "Claim", [[-1, "all violations"], ...atlas.claims.entries()]));
  }
  if (atlas.axes.length > 1) {
    const names = atlas.axes.map((axis, k) => [k, axis.name]);
    controls.push(menu("x", "Across", names), menu("y", "Up", names));
  }
  atlas.axes.forEach((axis, k) => {
    if (!atlas.sampled && k !== view.x && k !== view.y) controls.push(slider(axis, k));
  });
  byId("controls").replaceChildren(...controls);
}

// Also moves every slice to the cell, so that it stays in view when the axes change.
function choose(cell) {
  if (cell === undefined) return;
  change({cell, ranks: atlas.sampled ? [] : atlas.axes.map(axis => rankOf(cell, axis))});
}

function showClaim(claim) {
  change({claim, layer: "verdict"});
  let cell = 0;
  while (cell < atlas.count && verdictOf(cell, claim) !== VIOLATED) cell++;
  if (cell < atlas.count) choose(cell);
  byId("controls").scrollIntoView();
}

function step(event) {
  const moves = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]};
  if (!(event.key in moves)) return;
  event.preventDefault();
  const [across, up] = moves[event.key], k = picture.cells.indexOf(view.cell);
  choose(picture.cells[k < 0 ? 0 : k + across + up * (picture.columns ?? 1)]);
}

async function start() {
  await unpackAtlas();
  layers = makeLayers();
  // Axes with several values come first.
  const sides = atlas.axes.map((_, k) => k)
                    .sort((a, b) => (atlas.axes[a].cells === 1) - (atlas.axes[b].cells === 1));
  [view.x, view.y = -1] = sides;
  if (view.y < 0) byId("map").style.height = "200px";
  change({ranks: atlas.axes.map(axis => Math.floor(axis.cells / 2))});
  byId("map").onclick = event => choose(picture.cellAt(event.offsetX, event.offsetY));
  byId("map").onkeydown = step;
  window.onresize = draw;
  for (const button of document.querySelectorAll("[data-claim]")) {
    button.onclick = () => showClaim(Number(button.dataset.claim));
  }
}

const started = start();
