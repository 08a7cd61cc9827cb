"use strict";

const UNFOLDED = 80; // nodes shown at first, and added by one unfolding
const ROW = 50, LANE = 8, GAP = 44, MARGIN = 10;

function make(tag, parent, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = className;
  element.textContent = text;
  return element;
}

function makeSvg(tag, parent) {
  return parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
}

// Greens, blues and violets only: red is kept for faults and conflicts.
function tint(element, name) {
  let hash = 0;
  for (const character of name) hash = (hash * 131 + character.codePointAt(0)) % 9973;
  element.style.setProperty("--hue", 70 + ((hash * 47) % 230));
}

// A long name loses its middle, and never its value.
function shortened(text) {
  const cut = Math.max(text.lastIndexOf(" = "), text.lastIndexOf(" != "));
  return cut <= 34 ? text : `${text.slice(0, 12)}…${text.slice(cut - 21)}`;
}

class Graph {
  constructor(parent, { nodes, legend }) {
    this.nodes = nodes;
    this.isProof = !legend;
    this.matches = [];
    const toolbar = make("div", parent, "toolbar");
    const search = Object.assign(make("input", toolbar), { type: "search", placeholder: "Search" });
    search.oninput = () => this.search(search.value.toLowerCase());
    search.onkeydown = (event) => {
      if (event.key === "Enter") this.nextMatch();
    };
    make("button", toolbar, "reset", legend ? "Back to the start" : "Back to the conclusion").onclick = () => this.focus(nodes.length - 1);
    for (const kind of ["assumed", "derived", "conflict"]) make("span", toolbar, `key ${kind}`, legend?.[kind] ?? kind);
    this.status = make("span", toolbar, "status");
    this.view = make("div", parent, "view");
    this.about = make("p", parent, "about");
    this.focus(nodes.length - 1);
  }

  // A node and what it rests on, nearest first, until `room` nodes that are not in `known`.
  ancestors(start, room = Infinity, known = new Set()) {
    const found = new Set([start]);
    for (const index of found) {
      for (const other of this.nodes[index].from) {
        if (!found.has(other) && (known.has(other) || room-- > 0)) found.add(other);
      }
    }
    return found;
  }

  focus(root) {
    this.shown = this.ancestors(root, UNFOLDED - 1);
    this.selected = null;
    this.draw();
    this.reveal(root);
  }

  unfold(index) {
    for (const other of this.ancestors(index, UNFOLDED, this.shown)) this.shown.add(other);
    this.draw();
    this.reveal(index);
  }

  reveal(index) {
    const box = this.boxes.get(index);
    this.view.scrollTo(box.offsetLeft - this.view.clientWidth / 2, box.offsetTop - this.view.clientHeight / 2);
  }

  // Each node stands one layer left of its leftmost dependent, as near to their height as it can.
  // An edge that spans layers has a lane in each, so that it passes behind no node.
  layOut() {
    const places = new Map([...this.shown].map((index) => [index, { index, layer: 0, height: ROW, users: [] }]));
    const layers = [];
    for (const place of [...places.values()].sort((a, b) => b.index - a.index)) {
      (layers[place.layer] ??= []).push(place);
      for (const other of this.nodes[place.index].from.map((index) => places.get(index)).filter(Boolean)) {
        other.layer = Math.max(other.layer, place.layer + 1);
        other.users.push(place);
      }
    }
    for (const place of places.values()) {
      const farthest = place.users.reduce((least, user) => Math.min(least, user.layer), place.layer);
      place.lanes = [];
      place.next = [];
      for (let layer = place.layer - 1, from = place; layer >= farthest; layer--) {
        from.next = place.users.filter((user) => user.layer === layer);
        if (layer === farthest) break;
        const lane = { index: place.index, height: LANE };
        layers[layer].push(lane), place.lanes.push(lane), from.next.push(lane);
        from = lane;
      }
    }
    const sum = (items, part) => items.reduce((total, item) => total + part(item), 0);
    let top = 0, bottom = 0;
    for (const layer of layers) {
      for (const item of layer) item.y = sum(item.next, (next) => next.y) / (item.next.length || 1);
      layer.sort((a, b) => a.y - b.y || a.index - b.index);
      let y = sum(layer, (item) => item.y) / layer.length - sum(layer, (item) => item.height) / 2;
      top = Math.min(top, y);
      for (const item of layer) (item.y = y + item.height / 2), (y += item.height);
      bottom = Math.max(bottom, y);
    }
    let x = GAP;
    for (const layer of layers.reverse()) {
      const nodes = layer.filter((item) => item.users).map(({ index }) => this.nodes[index]);
      const letters = nodes.reduce((most, node) => Math.max(most, shortened(node.text).length, Math.min(40, 0.8 * node.group.length)), 0);
      const width = Math.min(640, 32 + 8.2 * letters);
      for (const item of layer) Object.assign(item, { x, width, y: item.y - top + MARGIN });
      x += width + GAP;
    }
    return { places, width: x - GAP + MARGIN, height: bottom - top + 2 * MARGIN };
  }

  draw() {
    const { places, width, height } = this.layOut();
    this.view.replaceChildren();
    this.canvas = make("div", this.view, "canvas");
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    const svg = makeSvg("svg", this.canvas);
    this.boxes = new Map();
    this.edges = [];
    for (const [index, place] of places) {
      const node = this.nodes[index];
      const box = make("button", this.canvas, `node ${node.kind}`);
      Object.assign(box.style, { left: `${place.x}px`, top: `${place.y - 20}px`, width: `${place.width}px` });
      make("span", box, "text", shortened(node.text));
      make("span", box, "group", node.group);
      box.title = `${node.text} [${node.group}]`;
      box.onclick = () => this.select(this.selected === index ? null : index);
      tint(box, node.group);
      this.boxes.set(index, box);
      for (const user of place.users) {
        const lanes = place.lanes.slice(0, place.layer - user.layer - 1);
        let path = `M${place.x + place.width},${place.y}`, y = place.y;
        for (const stop of [...lanes, user]) {
          path += ` C${stop.x - GAP / 2},${y} ${stop.x - GAP / 2},${stop.y} ${stop.x},${stop.y}`;
          path += stop === user ? "" : ` h${stop.width}`;
          y = stop.y;
        }
        const edge = makeSvg("path", svg);
        edge.setAttribute("d", path);
        this.edges.push([edge, user.index]);
      }
      const folded = node.from.filter((other) => !places.has(other)).length;
      if (folded) {
        const button = make("button", this.canvas, "unfold", `+${folded}`);
        Object.assign(button.style, { left: `${place.x - 3}px`, top: `${place.y - 9}px` });
        button.onclick = () => this.unfold(index);
      }
    }
    this.select(this.selected);
  }

  select(index) {
    this.selected = index;
    const lit = index === null ? new Set() : this.ancestors(index);
    const matches = new Set(this.matches);
    this.canvas.classList.toggle("tracing", index !== null);
    for (const [edge, user] of this.edges) edge.classList.toggle("lit", lit.has(user));
    for (const [other, box] of this.boxes) {
      box.classList.toggle("lit", lit.has(other));
      box.classList.toggle("selected", other === index);
      box.classList.toggle("match", matches.has(other));
    }
    const found = this.query ? `; ${matches.size} found, Enter goes to the next` : "";
    this.status.textContent = `${this.shown.size} of ${this.nodes.length} shown${found}`;
    this.about.textContent = index === null ? `Click a ${this.isProof ? "label" : "component"} to see what it rests on.` : this.describe(index, lit);
  }

  describe(index, lit) {
    const { text, kind, group } = this.nodes[index];
    if (kind === "assumed" || !this.isProof) return `${text} [${group}]`;
    const roots = [...lit].map((other) => this.nodes[other]).filter((node) => node.kind === "assumed");
    const listed = roots.slice(0, 12).map((node) => node.text).join(", ") + (roots.length > 12 ? ", ..." : "");
    return `${text} [${group}] rests on ${lit.size - 1} labels. Assumed: ${listed || "nothing"}.`;
  }

  search(query) {
    const fits = ({ text, group }) => query && `${text}\n${group}`.toLowerCase().includes(query);
    this.query = query;
    this.matches = [...this.nodes.keys()].filter((index) => fits(this.nodes[index])).reverse();
    this.select(this.selected);
  }

  nextMatch() {
    if (!this.matches.length) return;
    const index = this.matches[(this.matches.indexOf(this.selected) + 1) % this.matches.length];
    if (!this.shown.has(index)) this.focus(index);
    this.select(index);
    this.reveal(index);
  }
}

function drawTable(parent, { columns, rows }) {
  const table = make("table", parent);
  for (const [i, cells] of [columns, ...rows].entries()) {
    const row = make("tr", table);
    for (const cell of cells) make(i ? "td" : "th", row, "", cell);
  }
}

function drawTrace(cell, { points, thresholds }, end) {
  const numbers = points.map(([, number]) => number);
  const low = Math.min(...numbers, ...thresholds), high = Math.max(...numbers, ...thresholds);
  const y = (number) => (high > low ? 92 - (84 * (number - low)) / (high - low) : 50);
  const box = make("div", cell, "trace");
  const svg = makeSvg("svg", box);
  svg.setAttribute("viewBox", "0 0 1000 100");
  svg.setAttribute("preserveAspectRatio", "none");
  const line = (className, pairs) => {
    const element = makeSvg("polyline", svg);
    element.setAttribute("class", className);
    element.setAttribute("points", pairs.map(([time, number]) => `${(1000 * time) / end},${y(number)}`).join(" "));
  };
  for (const each of thresholds) {
    line("threshold", [[0, each], [end, each]]);
    make("span", box, "limit", each).style.top = `${y(each)}%`;
  }
  // A number holds until the next.
  line("signal", points.flatMap(([time, number], i) => [[time, number], [points[i + 1]?.[0] ?? end, number]]));
  make("span", box, "high", +high.toPrecision(4));
  make("span", box, "low", +low.toPrecision(4));
}

function drawTimeline(parent, { ticks, traces, rows, end }) {
  const table = make("table", parent, "timeline");
  const addRow = (name) => {
    const row = make("tr", table);
    make("th", row, "", name);
    return make("td", row);
  };
  const addRuns = (name, runs, className) => {
    const band = make("div", addRow(name), className);
    const [, last, isFaulty] = runs.at(-1); // its run may be too short for its name
    if (isFaulty) make("span", band.parentNode.previousSibling, "faulty", ` ${last}`);
    runs.forEach(([start, mode, isFault], run) => {
      const cell = make("div", band, isFault ? "fault" : mode ? "" : "empty", mode);
      cell.style.flexGrow = (1000 * ((runs[run + 1]?.[0] ?? end) - start)) / end;
      cell.title = mode;
      tint(cell, mode);
    });
  };
  for (const trace of traces) drawTrace(addRow(trace.name), trace, end);
  addRuns("", ticks, "runs axis");
  for (const { name, runs } of rows) addRuns(name, runs, "runs");
}

function drawGroup(parent, { lines, parts }) {
  const box = make("div", parent, "parts");
  for (const line of lines) make("p", box, "", line);
  for (const part of parts) addSection(box, part, part.kind !== "graph");
}

const DRAW = { graph: (parent, section) => new Graph(parent, section), table: drawTable, timeline: drawTimeline, group: drawGroup };

// A section is drawn when it is first unfolded.
function addSection(parent, section, isOpen) {
  const details = make("details", parent);
  make("summary", details, "", section.title);
  const draw = () => details.open && details.children.length === 1 && DRAW[section.kind](details, section);
  details.ontoggle = draw;
  details.open = isOpen;
  draw();
}

let graphs = 0;
for (const section of JSON.parse(document.getElementById("data").textContent)) {
  addSection(document.body, section, section.open ?? (section.kind !== "graph" || !graphs++));
}
