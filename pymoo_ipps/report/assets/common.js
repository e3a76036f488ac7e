// Text, tables and chart settings. Users' text reaches the page only through `element` and
// Plotly only through `escaped`.

const INK = "#222222", CHANGE = "#5f6368", ALERT = "#c62828", TRANSPORT = "#1a4f9c";
const SETUP = "#8c510a", CLOSED = "#ececec", ASSEMBLY = "#00695c", PRICE = "#e6a100";
const FONT = "system-ui, sans-serif";
const PRINTED_WIDTH = 640; // pixels, within the margins of A4
const byId = (id) => document.getElementById(id);

function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children.flat()) made.append(child);
  return made;
}

// Plotly reads a subset of HTML in every label.
const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function shortened(text, longest) {
  const letters = [...text], half = longest / 2;
  if (letters.length <= longest) return text;
  return `${letters.slice(0, half).join("")}…${letters.slice(1 - half).join("")}`;
}

// Short labels by name. Where two would be the same, they show the place at which the names part.
function labelsOf(names, longest) {
  const groups = new Map(), labels = new Map();
  for (const name of names) {
    const label = shortened(name, longest);
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label).push([...name]);
  }
  for (const [label, group] of groups) {
    const parts = group[0].findIndex((letter, k) => group.some((other) => other[k] !== letter));
    const from = Math.max((parts < 0 ? group[0].length : parts) - 1, 0);
    const tails = group.map((letters) => letters.slice(from, from + longest - 1).join(""));
    const isClear = new Set(tails).size === group.length;
    group.forEach((letters, k) => labels.set(letters.join(""),
      group.length === 1 ? label : `…${isClear ? tails[k] : letters.slice(from).join("")}`));
  }
  return labels;
}

const figure = (number) =>
  String(Math.abs(number) < 1 ? +number.toPrecision(3) : +number.toFixed(3));

function swatch(colour, shape = "") {
  const made = element("span", `swatch ${shape}`);
  made.style.backgroundColor = colour;
  return made;
}

function fillSelect(id, labels, chosen = 0) {
  byId(id).replaceChildren(...labels.map((label, index) => new Option(label, index)));
  byId(id).selectedIndex = chosen;
}

function tableOf(header, rows, numeric = []) {
  const line = (tag, cells) =>
    element("tr", "", cells.map((cell, k) => element(tag, numeric[k] ? "number" : "", cell)));
  const body = element("tbody", "", rows.map((row) => line("td", row)));
  return element("table", "", element("thead", "", line("th", header)), body);
}

function showTables(id, tables) {
  const cell = (text) => (text.length > 40 ? element("div", "prose", text) : text);
  const card = ({ title, note, header, rows, numeric }) => element("section", "",
    element("h2", "", title),
    element("p", "muted", note),
    element("div", "scroll short", tableOf(header, rows.map((row) => row.map(cell)), numeric)));
  byId(id).replaceChildren(...tables.map(card));
}

const axis = (title, more = {}) => ({
  title: { text: escaped(title), standoff: 6 }, automargin: true, zeroline: false,
  gridcolor: "#e9e9e9", exponentformat: "none", ...more,
});

// Rows by position, from the top down: Plotly would read names such as 1 or 2024-01 as numbers.
function rowAxis(names, middles = names.map((_, row) => row), range = [names.length - 0.4, -0.6]) {
  const every = Math.ceil(names.length / 100), labels = labelsOf(names, 26);
  const shown = names.map((_, row) => row).filter((row) => row % every === 0);
  return axis("", {
    tickvals: shown.map((row) => middles[row]),
    ticktext: shown.map((row) => escaped(labels.get(names[row]))),
    range, fixedrange: true, showgrid: false, ticklabelstandoff: 4,
  });
}

// `spans` hold begin, end, y, hover and perhaps their lane's height, of which they fill `share`.
const bars = (name, spans, share, marker) => ({
  type: "bar", orientation: "h", name, marker, hoverinfo: "text",
  width: spans.map(({ height = 1 }) => share * height),
  base: spans.map((span) => span.begin), x: spans.map((span) => span.end - span.begin),
  y: spans.map((span) => span.y), hovertext: spans.map((span) => span.hover),
});

// One trace for many lines, each a list of [x, y]. It stays quick where as many bars would not.
const polylines = (name, lines, style) => ({
  type: "scatter", mode: "lines", name, hoverinfo: "skip", ...style,
  x: lines.flatMap((line) => [...line.map(([x]) => x), null]),
  y: lines.flatMap((line) => [...line.map(([, y]) => y), null]),
});

function corners({ begin, end, y, height }, share = 1) {
  const top = y - (share * height) / 2, bottom = y + (share * height) / 2;
  return [[begin, top], [end, top], [end, bottom], [begin, bottom]];
}

// One shape behind all traces, for the closed hours among `spans`.
const shading = (spans, yref) => (spans.length ? [{
  type: "path", layer: "below", name: "closed", yref, fillcolor: CLOSED, line: { width: 0 },
  path: spans.map((span) => `M${corners(span).join("L")}Z`).join(""),
}] : []);

// The part of a layout that draws an upright line for each of [x, name, colour].
const namedLines = (lines) => ({
  shapes: lines.map(([x, , color]) => ({
    type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1,
    line: { color, width: 1.5, dash: "dash" },
  })),
  annotations: lines.map(([x, text, color]) => ({
    x, text, yref: "paper", y: 1, yanchor: "bottom", showarrow: false, font: { color },
  })),
});

function draw(id, traces, layout) {
  // On a touch screen, a drag must scroll the page.
  const touch = matchMedia("(pointer: coarse)").matches;
  const settings = {
    font: { family: FONT, size: 12, color: INK }, margin: { l: 10, r: 12, t: 28, b: 40 },
    hovermode: "closest", showlegend: false, barmode: "overlay", separators: ".",
    dragmode: byId(id).layout?.dragmode ?? (touch ? false : "zoom"),
    modebar: { bgcolor: "#ffffff00", color: "#aaaaaa", activecolor: INK },
    hoverlabel: { bgcolor: "#ffffff", bordercolor: "#999999", align: "left", font: { color: INK } },
    width: byId(id).clientWidth, ...layout,
  };
  byId(id).style.setProperty("--printed", Math.min(1, PRINTED_WIDTH / settings.width));
  // Plotly's own reset goes back to the first thing that was ever drawn here.
  const reset = { name: "Reset axes", icon: Plotly.Icons.home, click: () => resetView(id) };
  const save = { name: "Download as PNG", icon: Plotly.Icons.camera, click: () => downloadPng(id) };
  return Plotly.react(id, traces, settings, {
    displayModeBar: layout.xaxis.fixedrange ? false : "hover",
    displaylogo: false, typesetMath: false, showTips: false, doubleClick: false,
    modeBarButtons: [["zoom2d", "pan2d", reset, save]],
  });
}
