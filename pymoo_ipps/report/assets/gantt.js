// The Gantt chart of the selected solution.

const MOST_KEY_COLOURS = 40, LABEL_SIZE = 10;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${LABEL_SIZE}px ${FONT}`;

// Only labels that fit are handed to Plotly, which keeps thousands of bars quick.
function barLabels(spans, [first, last], pixels, rowHeight) {
  const x = [], y = [], text = [], short = labelsOf(new Set(spans.map(({ label }) => label)), 8);
  for (const span of spans) {
    const tall = rowHeight * span.height;
    if (span.height < 1 && tall < LABEL_SIZE) continue;
    const left = Math.max(span.begin, first), right = Math.min(span.end, last);
    const room = ((right - left) * pixels) / (last - first) - 1;
    const fits = (line) => room > 6 && ruler.measureText(line).width <= room;
    const name = [span.label, short.get(span.label)].find(fits);
    if (name === undefined) continue;
    const second = tall >= 30 && fits(span.detail) ? [span.detail] : [];
    x.push((left + right) / 2);
    y.push(span.y);
    text.push([name, ...second].map(escaped).join("<br>"));
  }
  const textfont = { size: LABEL_SIZE, color: "#111111" };
  return { type: "scatter", mode: "text", name: "labels", x, y, text, textfont, hoverinfo: "skip" };
}

// Marks that would hide each other stand in up to four tiers.
function tiersOf(jobs, [first, last], pixels) {
  const tiers = new Map(), ends = [];
  for (const job of [...jobs].sort((a, b) => a.due - b.due)) {
    const x = ((Math.min(Math.max(job.due, first), last) - first) * pixels) / (last - first);
    const free = ends.findIndex((end) => x - end >= 9);
    const tier = free >= 0 ? free : ends.length < 4 ? ends.length : ends.indexOf(Math.min(...ends));
    ends[tier] = x;
    tiers.set(job, tier);
  }
  return tiers;
}

function dueMarks(jobs, [first, last], rowOf) {
  const hover = (job) => `<b>${escaped(job.name)}</b><br>due ${ending(job.due)}, ends `
    + `${ending(job.end)}${job.late ? `, late by ${duration(job.late)}` : ""}`;
  return {
    type: "scatter", mode: "markers", name: "due", hoverinfo: "text", hovertext: jobs.map(hover),
    x: jobs.map((job) => Math.min(Math.max(job.due, first), last)), y: jobs.map(rowOf),
    cliponaxis: false,
    marker: {
      size: 11, color: jobs.map((job) => job.colour),
      symbol: jobs.map((job) => (job.due > last ? "triangle-right" : "triangle-down")),
      line: {
        color: jobs.map((job) => (job.late ? ALERT : INK)),
        width: jobs.map((job) => (job.late ? 2 : 0.7)),
      },
    },
  };
}

function deadlineMarks(jobs, [first, last], rowOf) {
  const hover = (job) => `<b>${escaped(job.name)}</b><br>deadline ${ending(job.deadline)}, ends `
    + `${ending(job.end)}${job.missed ? ", missed" : ""}`;
  return {
    type: "scatter", mode: "markers", name: "deadline", hoverinfo: "text", cliponaxis: false,
    x: jobs.map((job) => Math.min(Math.max(job.deadline, first), last)), y: jobs.map(rowOf),
    hovertext: jobs.map(hover),
    marker: {
      size: jobs.length > MOST_KEY_COLOURS ? 6 : 9, color: jobs.map((job) => job.colour),
      symbol: jobs.map((job) => (job.deadline > last ? "triangle-right" : "diamond")),
      line: { color: jobs.map((job) => (job.missed ? ALERT : INK)), width: 2 },
    },
  };
}

function showKey(coloured, spans, by, more) {
  const named = coloured.length <= MOST_KEY_COLOURS ? coloured : [];
  const entries = [
    ...named.map(({ name, colour }) => [swatch(colour), name]),
    spans.setup.length && [swatch(SETUP), "set-up"],
    spans.change.length && [swatch(CHANGE), "change"],
    spans.transport.length && [swatch(TRANSPORT, "line"), "transport"],
    spans.empty.length && [swatch(CHANGE, "line"), "empty drive"],
    spans.ends.length && [swatch(INK, "line"), "range of the end"],
    spans.closed.length && [swatch(CLOSED), spans.closedWord],
    spans.pauses.length && [swatch(CLOSED, "hollow"), "paused"],
    spans.downtime.length && [swatch("", "hatched"), "downtime"],
    spans.absence.length && [swatch("", "hatched mirrored"), "absence"],
    spans.links.length && [swatch(ASSEMBLY, "line"), "part goes into"],
    spans.late.length && [swatch(ALERT, "line"), "late"],
    ...more,
  ];
  const shown = entries.filter(Boolean).map((parts) => element("span", "", parts));
  byId("key").replaceChildren(...shown);
}

const hatched = (name, spans, shape) => bars(name, spans, 0.92, {
  pattern: { shape, size: 5, solidity: 0.25, bgcolor: "#f2f2f2", fgcolor: "#888888" },
});

// Lines above and below each row that has several lanes.
const laneRules = ({ bands }) => bands.filter(({ lanes }) => lanes > 1).flatMap(({ y, height }) =>
  [y - height / 2, y + height / 2].map((edge) => ({
    type: "line", xref: "paper", x0: 0, x1: 1, y0: edge, y1: edge, layer: "below",
    line: { color: "#bbbbbb", width: 1 },
  })));

// `zoom` is the range of time that the user has zoomed into, if any.
function drawGantt(shop, plan, zoom) {
  const by = byId("rows").value, byJob = by === "job";
  const focus = plan.jobs[byId("highlight").selectedIndex - 1];
  const coloured = byJob ? shop.machines : shop.jobs;
  const colourOf = new Map(coloured.map((each) => [each.name, each.colour]));
  const rows = ganttRows(shop, plan, by), { names } = rows, spans = ganttSpans(shop, plan, rows);
  // Missed dates come last, so that no other mark hides them.
  const dues = plan.jobs.filter((job) => job.due !== null).sort((a, b) => a.late - b.late);
  const hard = plan.jobs.filter((job) => job.deadline !== null).sort((a, b) => a.missed - b.missed);
  const strip = !byJob && dues.length + hard.length > 0;
  const rowHeight = Math.min(rows.height > 8 ? 33 : 44, 1800 / rows.height);
  const range = zoom ?? plan.window;
  const nameWidth = Math.max(...names.slice(0, 2000).map((n) => [...shortened(n, 26)].length)) * 7;
  const pixels = byId("gantt").clientWidth - nameWidth - 30;
  // Over many shifts, what is narrower than `least` pixels would only blur and slow the chart.
  const seen = (all, least) => (!shop.manyShifts ? all : all.filter(({ begin, end }) =>
    end > range[0] && begin < range[1] && (end - begin) * pixels > least * (range[1] - range[0])));
  const pauses = seen(spans.pauses, 3).map((span) => corners(span, 0.76));
  const inFocus = (span) => !focus || span.step.job === focus.name;
  const opacity = focus ? 0.35 : 1;
  const ifAny = (items, trace) => (items.length ? [trace] : []);
  const chain = new Set(focus ? chainOf(plan, focus) : []);
  const isCritical = (step) => (byId("critical").checked ? step.critical : chain.has(step));
  const critical = spans.work.filter(({ step }) => isCritical(step));
  const moved = changeMarks(shop, plan, rows, spans.work);
  const tiers = tiersOf(byJob ? [] : dues, plan.window, pixels), tierHeight = 12 / rowHeight;
  const above = tierHeight * [...tiers.values()].reduce((a, b) => Math.max(a, b), 0);
  const traces = [
    hatched("downtime", spans.downtime, "/"),
    hatched("absence", spans.absence, "\\"),
    bars("set-up", seen(spans.setup, 0.5), byJob ? STRIP : LEAD, { color: SETUP, opacity }),
    bars("change", seen(spans.change, 0.5), LEAD, { color: CHANGE, opacity }),
    bars("transport", seen(spans.transport, 0.5), STRIP, { color: TRANSPORT, opacity }),
    bars("late", spans.late, STRIP, { color: ALERT }),
    {
      ...bars("work", spans.work, BAR, {
        color: spans.work.map((span) => (inFocus(span) ? colourOf.get(span.label) : "#f0f0f0")),
        line: { color: focus ? "#999999" : INK, width: spans.work.length > 1000 ? 0.15 : 0.5 },
      }),
      customdata: spans.work.map((span) => span.step.job),
    },
    ...moved.traces,
    ...ifAny(spans.empty, bars("empty drive", spans.empty, STRIP, { color: CHANGE, opacity })),
    ...ifAny(spans.ends, polylines("ends", spans.ends, {
      mode: "lines+markers", opacity, line: { color: INK, width: 0.8 },
      marker: { symbol: "line-ns", size: 4, line: { color: INK, width: 0.8 } },
    })),
    ...ifAny(critical, {
      ...bars("critical", critical, BAR, { color: "#00000000", line: { color: ALERT, width: 2.5 } }),
      customdata: critical.map((span) => span.step.job),
    }),
    ...ifAny(pauses, polylines("pauses", pauses, {
      fill: "toself", fillcolor: CLOSED, line: { width: 0 },
    })),
    ...ifAny(spans.links, polylines("assembly", spans.links, {
      mode: "lines+markers", opacity, marker: { size: rowHeight >= 20 ? 5 : 2, color: ASSEMBLY },
      line: { color: ASSEMBLY, width: rowHeight >= 20 ? 1.2 : 0.5, dash: "4px,2px" },
    })),
    barLabels(spans.work.filter(inFocus), range, pixels, rowHeight),
    dueMarks(dues, plan.window, (job) => (byJob ? rows.own.get(job.name).y - 0.4
      : -0.8 - tierHeight * tiers.get(job))),
    ...ifAny(hard,
      deadlineMarks(hard, plan.window, (job) => (byJob ? rows.own.get(job.name).y : -0.55))),
    ...(plan.power ? powerTraces(plan.power) : []),
  ];
  const lines = [], time = shop.replannedAt;
  if (time !== null) lines.push([time, `${clock ? "replanned" : "T ="} ${instant(time)}`, ALERT]);
  if (focus && ![null, focus.deadline].includes(focus.due)) lines.push([focus.due, "due", INK]);
  if (focus && focus.deadline !== null) lines.push([focus.deadline, "deadline", INK]);
  const prices = plan.prices.map(([, , price]) => price);
  const tariff = plan.prices.map(([x0, x1, , shade]) => ({
    type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", name: "price",
    fillcolor: PRICE, opacity: shade, line: { width: 0 },
  }));
  showKey(coloured, spans, by, [
    dues.length && ["▽ due date, red if missed"],
    dues.some((job) => job.due > plan.window[1]) && ["▷ due later"],
    hard.length && ["◆ deadline"],
    critical.length && [swatch(ALERT, "line"),
      byId("critical").checked ? "critical path" : `critical chain of ${focus.name}`],
    ...moved.key,
    plan.prices.length && [swatch(PRICE), `price, from ${figure(Math.min(...prices))} (light) to `
      + `${figure(Math.max(...prices))}`],
    ...(plan.power ? powerKey(plan.power) : []),
    shop.manyShifts && ["Zoom in for short pauses."],
    shop.tooManyShifts && [`too many shifts to draw${plan.power ? ", power averaged" : ""}`],
  ]);
  const { shapes, annotations } = namedLines(lines);
  const height = rowHeight * (rows.height + (strip ? 0.6 + above : 0)) + (plan.power ? POWER_HEIGHT : 0);
  const layout = {
    height: (clock ? 90 : 70) + height, annotations,
    shapes: [...shapes, ...tariff, ...shading(seen(spans.closed, 3), "y"), ...laneRules(rows)],
    xaxis: axis(shop.timeTitle, {
      range: [...range], ...dateTicks(range, pixels),
    }),
    yaxis: rowAxis(names, rows.bands.map(({ y }) => y), [rows.height - 0.4, strip ? -1.1 - above : -0.6]),
  };
  if (plan.power) {
    const closed = shop.shopClosed.map(([begin, end]) => ({ begin, end, y: 0.5, height: 1 }));
    layout.shapes.push(...shading(seen(closed, 3), "y2 domain"));
    layout.xaxis.anchor = "y2";
    layout.yaxis.domain = [POWER_HEIGHT / height, 1];
    layout.yaxis2 = axis("power", {
      domain: [0, (POWER_HEIGHT - 16) / height], rangemode: "tozero", fixedrange: true,
    });
  }
  return draw("gantt", traces, layout);
}
