// The selected solution as a CSV file, and a chart as a picture.

const runName = () => [shop.run, fullName(solution)].filter(Boolean).join(", ");
const shopName = () => page.views[byId("view").selectedIndex].name;

const fileName = (kind) => [shortened(shopName(), 80), shortened(runName(), 100), kind].join(" ")
  .replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-/, "");

function downloadCsv({ columns, csvColumns, csvDates, isText, csvTexts }, { cells }) {
  let text = `${[...columns.slice(0, csvColumns), ...csvDates].join(",")}\r\n`;
  for (let at = 0; at < cells.length; at += columns.length) {
    const row = cells.slice(at, at + columns.length), step = stepOf(columns, row);
    const times = {
      setup_date: step.setup ? step.setupBegin : NaN, start_date: step.start, end_date: step.end,
    };
    const dates = csvDates.map((name) => dateAt(times[name]));
    text += `${[
      ...row.slice(0, csvColumns).map((cell, k) => (isText[k] ? csvTexts[cell] : cell)),
      ...dates.map((date) => (date ? `${isoDay(date)} ${isoHour(date)}` : "")),
    ].join(",")}\r\n`;
  }
  // Without a byte-order mark, Excel garbles all but ASCII.
  const mark = /[^\x00-\x7f]/.test(text) ? "\ufeff" : "";
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([mark + text], { type: "text/csv" }));
  link.download = `${fileName("schedule")}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// A picture leaves the page, so it takes a title and the key along.
function pictureOf(id) {
  const { data, layout } = byId(id), entries = id === "gantt" ? [...byId("key").children] : [];
  const key = entries.map((entry) => {
    const mark = entry.querySelector(".swatch"), isLine = mark?.classList.contains("line");
    const color = mark ? mark.style.backgroundColor || "#bbbbbb" : "#00000000";
    return {
      type: "scatter", mode: isLine ? "lines" : "markers", x: [null], y: [null], line: { color },
      name: escaped(shortened(entry.textContent, 40)), marker: { symbol: "square", size: 11, color },
    };
  });
  const longest = Math.max(0, ...key.map(({ name }) => name.length));
  const below = 22 * Math.ceil(key.length / Math.max(1, Math.floor(layout.width / (50 + 7 * longest)) - 1));
  const title = [shortened(shopName(), 60), shortened(runName(), 60)].filter(Boolean).join(": ");
  return {
    data: key.length ? [...data.map((trace) => ({ ...trace, showlegend: false })), ...key] : data,
    layout: {
      ...layout, height: layout.height + 30 + below, margin: { ...layout.margin, t: 58 },
      title: { text: escaped(title), x: 0.01, font: { size: 14 } },
      showlegend: layout.showlegend || key.length > 0,
      legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    },
  };
}

function downloadPng(id) {
  const picture = pictureOf(id), { width, height } = picture.layout;
  return Plotly.downloadImage(picture, { format: "png", filename: fileName(id), scale: 2, width, height });
}
