// The rows of the Gantt chart, and the spans of time that lie in them.

const BAR = 0.76, LEAD = 0.42, STRIP = 0.09; // shares of a lane's height

// A row for each machine, job or worker, and then for the others who are not always there.
function ganttRows(shop, plan, by) {
  const rows = { by, names: [], bands: [], own: new Map(), stops: [], height: 0 };
  const add = (name, lanes = 1) => {
    const height = Math.min(lanes, 2 * Math.sqrt(lanes));
    rows.names.push(name);
    rows.bands.push({ y: rows.height + (height - 1) / 2, height, lanes });
    rows.height += height;
    return rows.bands.at(-1);
  };
  const kinds = { machine: plan.machines, job: plan.jobs, worker: shop.workers };
  for (const { name, lanes } of kinds[by]) rows.own.set(name, add(name, lanes));
  const fleet = [...new Set(plan.drives.map(({ vehicle }) => vehicle))].sort((a, b) => a - b);
  rows.vehicles = new Map(fleet.map((number) => [number, add(`vehicle ${number}`)]));
  for (const [kind, word] of [["machine", "down"], ["worker", "away"]]) {
    for (const { name, downtime } of kinds[kind]) {
      if (kind !== by && !downtime.some(([at]) => at < plan.window[1])) continue;
      const band = kind === by ? rows.own.get(name) : add(`${name} ${word}`);
      rows.stops.push(...downtime.map(([begin, end]) => ({
        ...band, begin, end, kind,
        hover: `${escaped(name)} is ${word} from ${instant(begin)}`
          + (end < plan.window[1] ? ` to ${ending(end)}` : ""),
      })));
    }
  }
  return rows;
}

function laneOf(rows, step) {
  const { y, height, lanes } = rows.own.get(step[rows.by]), each = height / lanes;
  return { y: lanes > 1 ? y + (step.lane - (lanes - 1) / 2) * each : y, height: each };
}

const under = ({ y, height }) => ({ y: y + 0.44 * height, height });

// The parts of a stretch of time that lie in the sorted `closed` spans.
function pausesIn(closed, begin, end, tolerance) {
  let first = 0;
  for (let last = closed.length; first < last;) {
    const middle = (first + last) >> 1;
    if (closed[middle][1] > begin + tolerance) last = middle;
    else first = middle + 1;
  }
  const found = [];
  for (let k = first; begin < end && closed[k]?.[0] < end - tolerance; k++) {
    found.push({ begin: Math.max(closed[k][0], begin), end: Math.min(closed[k][1], end) });
  }
  return found;
}

function describe(step, tolerance) {
  const lines = [
    `<b>${escaped(step.job)} · ${escaped(step.caption)}</b>`,
    `on ${escaped(step.machine)}, ${instant(step.start)} to ${ending(step.end)}`,
  ];
  const paused = step.end - step.start - step.time;
  if (paused > tolerance) lines.push(`processing ${duration(step.time)}, paused ${duration(paused)}`);
  else if (clock) lines.push(`processing ${duration(step.time)}`);
  if (step.worker !== null) lines.push(`worker ${escaped(step.worker)}`);
  if (step.note) lines.push(escaped(step.note));
  if (step.tool !== null) lines.push(`tool ${escaped(step.tool)}`);
  if (step.tad !== null) lines.push(`TAD ${escaped(step.tad)}`);
  if (step.transport) lines.push(`transport ${duration(step.transport)}`);
  if (step.setup) lines.push(`set-up ${duration(step.setup)}, from ${instant(step.setupBegin)}`);
  if (step.change) lines.push(`change ${duration(step.change)}`);
  const energy = step.power * step.time;
  if (energy) lines.push(`power ${figure(step.power)}, energy ${figure(energy)}`);
  return lines.join("<br>");
}

function ganttSpans(shop, plan, rows) {
  const { by } = rows, { tolerance } = shop;
  const spans = { work: [], setup: [], change: [], transport: [], pauses: [], links: [], empty: [], ends: [] };
  const closedOf = new Map(shop.machines.map((m) => [m.name, shop.closed[m.calendar] ?? []]));
  const placeOf = new Map(shop.machines.map((m, k) => [m.name, k]));
  const staff = new Map(shop.workers.filter((w) => w.calendar !== null).map((w) => [w.name, w]));
  const restsOf = ({ machine, worker }) => (
    shop.closed[staff.get(worker)?.calendarWith[placeOf.get(machine)]] ?? closedOf.get(machine));
  for (const job of plan.jobs) {
    job.steps.forEach((step, k) => {
      if (step[by] === null) return;
      const lane = laneOf(rows, step), hover = describe(step, tolerance);
      const { setupBegin, changeBegin, start, end } = step;
      const label = by === "job" ? step.machine : step.job;
      const detail = by === "worker" ? step.machine : step.note ?? step.caption;
      spans.work.push({ ...lane, begin: start, end, hover, step, label, detail });
      const top = lane.y - (0.42 + 0.035 * (k % 3)) * lane.height;
      if (step.ends) spans.ends.push(step.ends.map((time) => [time, top]));
      // A set-up does not occupy the job, and a part travels while its next machine works on.
      const place = by === "job" ? under(lane) : lane;
      if (step.setup) spans.setup.push({ ...place, begin: setupBegin, end: changeBegin, hover });
      if (step.change) spans.change.push({ ...lane, begin: changeBegin, end: start, hover });
      for (const [last, time] of k ? [[job.steps[k - 1], step.transport]] : job.arrivals) {
        if (!time || by === "worker" || plan.drives.length) continue;
        const way = by === "job" ? laneOf(rows, last) : under(lane);
        spans.transport.push({ ...way, begin: last.end, end: last.end + time, hover });
      }
      for (const [last] of k || by !== "job" ? [] : job.arrivals) {
        const { y } = laneOf(rows, last);
        spans.links.push([[last.end, y], [changeBegin, y], [changeBegin, lane.y]]);
      }
      const lead = by === "job" ? changeBegin : setupBegin;
      for (const [from, to, share] of [[lead, start, LEAD], [start, end, BAR]]) {
        for (const pause of pausesIn(restsOf(step), from, to, tolerance)) {
          spans.pauses.push({ ...pause, y: lane.y, height: share * lane.height });
        }
      }
    });
  }
  for (const { vehicle, job, from, to, start, end, empty, critical } of plan.drives) {
    const band = rows.vehicles.get(vehicle);
    const [label, detail] = by === "job" ? [to, job] : [job, `→ ${to}`];
    const hover = `<b>${escaped(job)}</b> on vehicle ${vehicle}<br>from ${escaped(from)} to `
      + `${escaped(to)}, ${instant(start)} to ${ending(end)}`;
    spans.work.push({ ...band, begin: start, end, hover, step: { job, critical }, label, detail });
    if (empty) spans.empty.push({ ...band, begin: start - empty, end: start, hover: "empty drive" });
  }
  const across = (closed, band) => closed.map(([begin, end]) => ({ ...band, begin, end }));
  const byRow = by === "machine" ? closedOf : by === "worker" && staff.size
    && new Map([...staff].map(([name, w]) => [name, shop.closed[w.calendar]]));
  spans.closedWord = !byRow ? "shop closed" : by === "machine" ? "closed" : "off shift";
  spans.closed = byRow
    ? [...rows.own].flatMap(([name, band]) => across(byRow.get(name) ?? [], band))
    : across(shop.shopClosed, { y: (rows.height - 1) / 2, height: rows.height });
  spans.downtime = rows.stops.filter(({ kind }) => kind === "machine");
  spans.absence = rows.stops.filter(({ kind }) => kind === "worker");
  spans.late = by !== "job" ? [] : plan.jobs.filter((job) => job.late).map((job) => ({
    begin: job.due, end: job.end, y: rows.own.get(job.name).y - 0.44,
    hover: `${escaped(job.name)} is late by ${duration(job.late)}`,
  }));
  return spans;
}
