// The front, on which a click selects a solution.

const SYMBOLS = ["circle", "square", "triangle-up", "diamond", "triangle-down", "pentagon", "star"];

const fullName = ({ series, name }) => (series ? `${series}, ${name}` : name);

function drawFront(shop, selected, revision) {
  const { objectives, series, solutions, reference } = shop;
  const across = byId("x-axis").selectedIndex, up = byId("y-axis").selectedIndex;
  const names = series.map((each) => each.name), single = objectives.length === 1;
  const x = (solution) => solution.values[across];
  const y = (solution) => (single ? names.indexOf(solution.series) : solution.values[up]);
  const title = (k) => objectives[k] + (unit && shop.inTime.includes(objectives[k]) ? ` (${unit})` : "");
  const hover = (solution) => [
    `<b>${escaped(fullName(solution))}</b>`,
    ...objectives.map((name, k) => `${escaped(name)}: ${figure(solution.values[k])}`),
  ].join("<br>");
  // Where several series share a point, each is larger than those drawn over it.
  const place = (solution) => `${x(solution)} ${y(solution)}`;
  const taken = series.map(({ name, imported = [] }) => new Set([
    ...solutions.filter((solution) => solution.series === name),
    ...imported.map((values) => ({ series: name, values })),
  ].map(place)));
  const sizeOf = (solution, k) =>
    10 + 7 * taken.slice(k + 1).filter((places) => places.has(place(solution))).length;
  const traces = series.map(({ name, colour }, k) => {
    const own = solutions.filter((solution) => solution.series === name);
    return {
      type: "scatter", mode: "markers", name: escaped(shortened(name, 32)), hoverinfo: "text",
      x: own.map(x), y: own.map(y), hovertext: own.map(hover), cliponaxis: false,
      customdata: own.map((solution) => solution.index),
      marker: {
        size: own.map((solution) => sizeOf(solution, k)), opacity: 1, symbol: SYMBOLS[k % SYMBOLS.length], color: `${colour}66`,
        line: { color: colour, width: 1.2 },
      },
    };
  });
  // Imported fronts have values and no schedules.
  const foreign = series.map(({ name, imported = [] }) =>
    imported.map((values) => ({ series: name, name: "imported, no schedule", values })));
  foreign.forEach((own, k) => {
    if (!own.length) return;
    const name = `${traces[k].name} (imported)`;
    Object.assign(traces[k], { name, x: own.map(x), y: own.map(y), hovertext: own.map(hover) });
    traces[k].marker.size = own.map((solution) => sizeOf(solution, k));
  });
  const known = (reference?.values ?? []).map((values) => ({ values }));
  if (reference && !single) {
    traces.push({
      type: "scatter", mode: "markers", name: reference.name, hoverinfo: "skip",
      x: known.map(x), y: known.map(y),
      cliponaxis: false,
      marker: { size: 7, symbol: "cross-thin", line: { color: INK, width: 1 } },
    });
  }
  traces.push({
    type: "scatter", mode: "markers", x: [x(selected)], y: [y(selected)], hoverinfo: "skip",
    showlegend: false, cliponaxis: false,
    marker: { size: 19, symbol: "circle-open", color: ALERT, line: { width: 2.5 } },
  });
  // Set by hand, or the ring around the selected point would move the axes at every click.
  const span = (values) => {
    const low = Math.min(...values), high = Math.max(...values), room = (high - low) / 14 || 1;
    const least = low < 0 ? low - room : Math.max(low - room, 0);
    return { range: [least, high + room], ticklabelstandoff: 6 };
  };
  const all = [...solutions, ...foreign.flat(), ...known], legend = series[0].name !== "" && !single;
  return draw("front", traces, {
    height: single ? 90 + 34 * series.length : 320 + (legend ? 12 * series.length : 0),
    xaxis: axis(title(across), span(all.map(x))),
    yaxis: single ? rowAxis(names) : axis(title(up), span(all.map(y))),
    ...namedLines(single && reference ? [[x(known[0]), "reference", INK]] : []),
    showlegend: legend, legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    uirevision: `${byId("view").selectedIndex} ${across} ${up} ${revision}`,
  });
}
