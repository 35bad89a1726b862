// The atlas, unpacked from what payload.py wrote.
"use strict";

const atlas = JSON.parse(document.getElementById("data").textContent);
const [HOLDS, FAILS, VIOLATED] = [1, 2, 2];
const data = {};

async function inflate(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Gives a function of a cell and of up to two places in the column's further dimensions.
async function unpack(column, count) {
  const planes = column.data ? await inflate(column.data) : [];
  const size = planes.length / 4, words = new Uint32Array(size);
  for (let i = 0; i < size; i++) {
    const folded = planes[i] | (planes[size + i] << 8) | (planes[2 * size + i] << 16) |
        (planes[3 * size + i] << 24);
    words[i] = (i % count ? words[i - 1] : 0) + ((folded >>> 1) ^ -(folded & 1));
  }
  const inner = column.shape[1] ?? 1, bits = new DataView(new ArrayBuffer(8));
  const double = (high, low) => {
    bits.setUint32(0, high);
    bits.setUint32(4, low);
    return bits.getFloat64(0);
  };
  const word = (cell, a = 0, b = 0) => words[(a * inner + b) * count + cell];
  if (column.kind === "whole") return word;
  if (column.kind === "rounded")
    return (cell, a, b) => double(word(cell, a, b) << column.dropped, 0);
  return (cell, a = 0) => double(word(cell, 2 * a + 1), word(cell, 2 * a));
}

async function unpackList(column, count) {
  const value = await unpack(column, count);
  return Array.from({length: count}, (_, i) => value(i));
}

async function unpackAtlas() {
  for (const [name, column] of Object.entries(atlas.columns)) {
    data[name] = await unpack(column, atlas.count);
  }
  if (atlas.sampled) return;
  let step = atlas.count;
  for (const axis of atlas.axes) {
    axis.step = step /= axis.cells;
    axis.order = await unpackList(axis.order, axis.cells);
    axis.middles = await unpackList(axis.middles, axis.cells);
    axis.edges = await unpackList(axis.edges, axis.cells + 1);
    axis.ends = [axis.edges[0], axis.edges.at(-1)];
  }
}

// The places of a cell's stored attractors.
function attractorsOf(cell) {
  const stored = Math.min(data.attractors(cell), atlas.columns.attractor_outcome.shape[0]);
  return Array.from({length: stored}, (_, place) => place);
}

// A thinned cell is violated if any of its points is.
function verdictOf(cell, claim) {
  return data.violator?.(cell, claim) ? VIOLATED : data.verdict(cell, claim);
}

// A cell's place along an axis of a grid, counted from the lowest value.
function rankOf(cell, axis) {
  return axis.order.indexOf(Math.floor(cell / axis.step) % axis.cells);
}

// Strings among the children become text, never markup.
function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

function chip(colour, words) {
  const box = element("i");
  box.style.background = colour;
  return element("span", {className: "chip"}, box, words);
}

function spoken(name) {
  return name.replaceAll("_", " ");
}

function number(value, digits = atlas.digits) {
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size && (size < 1e-4 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}
