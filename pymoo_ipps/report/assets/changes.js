// What the last replanning has changed in the selected solution.

const MOVED = "#6a1b9a";

function changesOf({ changes }, steps) {
  if (!changes) return null;
  const key = ({ job, operation }) => JSON.stringify([job, operation]);
  const now = new Map(steps.map((step) => [key(step), step]));
  return changes.map((change) => ({ ...change, step: now.get(key(change)) }));
}

const placeText = (row) => (row ? `${[row.machine, row.worker].filter(Boolean).join(", ")}, ${instant(row.start)}` : "–");

// Frames around changed bars, lines at their old places, lost attempts and cancelled work.
function changeMarks(shop, plan, rows, work) {
  const changes = plan.changes ?? [], changeOf = new Map(changes.map((one) => [one.step, one]));
  const spanOf = (row, words) => {
    const band = rows.own.get(row[rows.by]);
    const hover = `<b>${escaped(row.job)} · ${escaped(row.operation)}</b><br>${words}`;
    return band ? [{ ...band, height: 1, begin: row.start, end: row.end, hover }] : [];
  };
  const changed = work.filter(({ step }) => changeOf.has(step));
  for (const span of changed) {
    const { kind, was } = changeOf.get(span.step);
    span.hover += `<br><b>${kind}</b>${was ? `, was on ${escaped(placeText(was))}` : ""}`;
  }
  const old = changes.filter(({ was }) => was).flatMap(({ was }) =>
    spanOf(was, `was on ${escaped(placeText(was))}`)).map((span) => ({ ...span, y: span.y - 0.45 }));
  const lost = (shop.cutShort ?? []).flatMap((row) => spanOf(row, "cut short; this work is lost"));
  const unwanted = work.filter(({ step }) => shop.cancelled?.includes(step.job));
  for (const span of unwanted) span.hover += "<br><b>The order is cancelled.</b>";
  const frame = (name, spans, marker) => ({
    ...bars(name, spans, BAR, { color: "#00000000", ...marker }),
    customdata: spans.map(({ step }) => step?.job),
  });
  const pattern = (shape, fgcolor) => ({ shape, size: 6, solidity: 0.25, fgcolor, bgcolor: "#ffffff" });
  const marks = [
    [changed, frame("changed", changed, { line: { color: MOVED, width: 2.5 } }),
      [swatch(MOVED), "changed"]],
    [old, bars("old place", old, STRIP, { color: MOVED, opacity: 0.6 }),
      [swatch(MOVED, "line"), "old place"]],
    [lost, frame("cut short", lost, { pattern: pattern("x", ALERT), line: { color: ALERT, width: 1 } }),
      [swatch(ALERT), "cut short"]],
    [unwanted, frame("cancelled", unwanted, { pattern: pattern("-", "#999999") }),
      [swatch("", "hatched level"), "cancelled order"]],
  ].filter(([spans]) => spans.length);
  return { traces: marks.map(([, trace]) => trace), key: marks.map(([, , entry]) => entry) };
}

function showChanges({ cutShort = [], cancelled = [] }, { changes }) {
  byId("changes-card").hidden = !changes && !cutShort.length;
  const kindOf = ({ job, kind }) => (kind === "dropped" && cancelled.includes(job) ? "cancelled" : kind);
  const rows = [
    ...cutShort.map((row) => [row.job, row.operation, "cut short", placeText(row), "–"]),
    ...(changes ?? []).map((one) =>
      [one.job, one.operation, kindOf(one), placeText(one.was), placeText(one.step)]),
  ];
  byId("changes").replaceChildren(rows.length
    ? tableOf(["job", "operation", "change", "was", "is"], rows)
    : element("p", "muted", "Nothing has changed."));
}
