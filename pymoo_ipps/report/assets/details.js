// One solution unpacked, and its loads, late jobs, routes, operations and chains.

// A shop has only the columns of the rules that it uses.
function stepOf(columns, row) {
  const step = { worker: null, setup: 0, lane: 0 };
  columns.forEach((column, k) => { step[column] = row[k]; });
  step.time ??= step.end - step.start;
  step.changeBegin ??= step.start - step.change;
  step.setupBegin ??= step.changeBegin - step.setup;
  return step;
}

function unpack(shop, solution) {
  const { columns, isText, texts, tolerance } = shop, { cells, trips, window, power } = solution;
  const jobs = new Map(shop.jobs.map((job) => [job.name, { ...job, steps: [], end: 0 }]));
  const machines = new Map(shop.machines.map((machine) =>
    [machine.name, { ...machine, load: 0, setup: 0, change: 0, lanes: 1 }]));
  const { drives = [], prices = [], notes = [], ends = [], station } = solution;
  const critical = new Set(solution.critical);
  const steps = [];
  let makespan = 0;
  for (let at = 0; at < cells.length; at += columns.length) {
    const row = cells.slice(at, at + columns.length);
    const step = stepOf(columns, row.map((cell, k) => (isText[k] ? texts[cell] : cell)));
    const job = jobs.get(step.job), machine = machines.get(step.machine);
    step.caption = job.captions.find(([id]) => id === step.operation)?.[1] ?? step.operation;
    const k = at / columns.length;
    Object.assign(step, { note: notes[k], ends: ends[k], critical: critical.has(k) });
    step.cause = steps[solution.causes[k]];
    steps.push(step);
    job.steps.push(step);
    job.end = step.end;
    machine.load += step.time;
    machine.setup += step.setup;
    machine.change += step.change;
    machine.lanes = Math.max(machine.lanes, step.lane + 1);
    makespan = Math.max(makespan, step.end);
  }
  [...machines.values()].filter(({ unlimited }) => !unlimited)
    .forEach((machine, k) => { machine.open = solution.open[k]; });
  const beyond = (time, limit) => (time - limit > tolerance ? time - limit : 0);
  for (const job of jobs.values()) {
    job.late = job.due === null ? 0 : beyond(job.end, job.due);
    job.missed = job.deadline === null ? 0 : beyond(job.end, job.deadline);
    job.arrivals = [];
    job.cancelled = shop.cancelled?.includes(job.name);
  }
  shop.jobs.forEach(({ name }, k) => { jobs.get(name).shares = solution.shares?.[k]; });
  for (const [job, part, time] of trips) {
    jobs.get(job).arrivals.push([jobs.get(part).steps.at(-1), time]);
  }
  const used = [...machines.values()].filter(({ name, load }) => name !== station || load);
  const changes = changesOf(solution, steps);
  return {
    jobs: [...jobs.values()], machines: used, steps, changes, makespan, window, power, drives, prices,
  };
}

// In shares of the open time if the shop has hours, and else in times.
function drawLoads({ hasHours }, plan) {
  const machines = plan.machines.filter(({ unlimited }) => !unlimited);
  const has = (kind) => machines.some((machine) => machine[kind]);
  const hasSetups = has("setup");
  const busy = ({ load, setup, change }) => load + setup + change;
  const share = (machine, time) => (machine.open ? (100 * time) / machine.open : 0);
  const percent = (machine) => `${Math.round(share(machine, busy(machine)))}%`;
  const length = hasHours ? share : (_, time) => time;
  const hover = (each) => [
    `<b>${escaped(each.name)}</b>`, `processing ${duration(each.load)}`,
    ...(hasSetups ? [`set-up ${duration(each.setup)}`] : []), `change ${duration(each.change)}`,
    `busy for ${percent(each)} of its open time, ${duration(each.open)}`,
  ].join("<br>");
  const spans = (kind, before) => machines.map((each, y) => ({
    begin: length(each, before(each)), end: length(each, before(each) + each[kind]),
    y, hover: hover(each),
  }));
  const mean = machines.reduce((sum, { load }) => sum + load, 0) / (machines.length || 1);
  const ends = machines.map((each) => length(each, busy(each)));
  const traces = [
    bars("processing", spans("load", () => 0), 0.7, { color: "#6fa8dc" }),
    bars("set-up", spans("setup", (m) => m.load), 0.7, { color: SETUP }),
    bars("change", spans("change", (m) => m.load + m.setup), 0.7, { color: CHANGE }),
    {
      type: "scatter", mode: "text", name: "utilisation", hoverinfo: "skip", cliponaxis: false,
      x: ends, y: machines.map((_, y) => y), textposition: "middle right",
      text: machines.map((each) => (machines.length <= 100 ? ` ${percent(each)}` : "")),
    },
  ];
  const others = [hasSetups && "set-up (brown)", has("change") && "change time"].filter(Boolean);
  const kinds = others.length ? `processing (blue) and ${others.join(" and ")}` : "processing";
  const scale = hasHours
    ? { range: [0, 112], tick0: 0, dtick: 20, ticksuffix: "%" }
    : { range: [0, 1.14 * Math.max(0, ...ends) || 1] };
  byId("loads-title").textContent = hasHours ? "Utilisation of open hours" : "Machine loads";
  return draw("loads", traces, {
    height: 70 + Math.min(24 * (machines.length || 1), 1400),
    xaxis: axis(kinds, { ...scale, fixedrange: true }),
    yaxis: rowAxis(machines.map(({ name }) => name)),
    ...namedLines(hasHours ? [] : [[mean, `mean load ${duration(mean)}`, INK]]),
  });
}

const jobName = (job) => [swatch(job.colour), job.name];

function showLateJobs({ jobs }) {
  const late = jobs.filter((job) => job.late).sort((a, b) => b.late - a.late);
  const rows = late.map((job) =>
    [jobName(job), ending(job.due), ending(job.end), duration(job.late), figure(job.weight)]);
  const none = jobs.some((job) => job.due !== null) ? "No job is late." : "No job has a due date.";
  byId("late").replaceChildren(late.length
    ? tableOf(["job", "due", "end", "late by", "weight"], rows, [false, true, true, true, true])
    : element("p", "muted", none));
}

function showRoutes({ objectives, workers }, { jobs }) {
  const means = ({ machine, worker, note }) => [machine, worker, note].filter(Boolean).join(", ");
  const chip = (step) => element("span", "step", step.caption, element("small", "", means(step)));
  const date = (time) => (time === null ? "–" : ending(time));
  const early = (job) => (job.due === null ? "–" : duration(Math.max(0, job.due - job.end)));
  const deadline = (job) => date(job.deadline) + (job.missed ? " missed" : "");
  const countsEarliness = objectives.includes("total earliness");
  const route = `operations in order, with their machines${workers.length ? " and workers" : ""}`;
  // Each is a heading, whether it is a number, and the cell of a job.
  const columns = [
    ["job", false, jobName],
    jobs.some((job) => job.parts.length) && ["after", false, (job) => job.parts.join(", ")],
    (!clock || jobs.some((job) => job.release)) && ["release", true, (job) => instant(job.release)],
    ["end", true, (job) => (job.cancelled ? "cancelled" : ending(job.end))],
    (countsEarliness || (clock && jobs.some((job) => job.due !== null))) && ["due", true, (job) => date(job.due)],
    countsEarliness && ["early by", true, early],
    jobs.some((job) => job.deadline !== null) && ["deadline", true, deadline],
    [route, false, (job) => job.steps.map(chip)],
  ].filter(Boolean);
  const rows = jobs.map((job) => columns.map(([, , cell]) => cell(job)));
  byId("routes").replaceChildren(
    tableOf(columns.map(([heading]) => heading), rows, columns.map(([, numeric]) => numeric)));
}

function stepTable(steps, hasWorkers) {
  const columns = [
    ["job", false, (step) => step.job], ["operation", false, (step) => step.caption],
    ["machine", false, (step) => step.machine],
    hasWorkers && ["worker", false, (step) => step.worker ?? ""],
    ["start", true, (step) => instant(step.start)], ["end", true, (step) => ending(step.end)],
  ].filter(Boolean);
  const rows = steps.map((step) => columns.map(([, , cell]) => cell(step)));
  return tableOf(columns.map(([heading]) => heading), rows, columns.map(([, numeric]) => numeric));
}

function showOperations({ workers }, { steps }) {
  const isOpen = byId("operations-card").open;
  byId("operations").replaceChildren(...(isOpen ? [stepTable(steps, workers.length)] : []));
}

function chainOf(plan, job) {
  const chain = [];
  for (let step = job.steps.at(-1); step; step = step.cause) chain.push(step);
  return chain.reverse();
}

function showChain({ workers }, plan, job) {
  byId("chain-card").hidden = !job || job.cancelled;
  if (!job) return;
  byId("chain-title").textContent = `Why ${job.name} ends at ${ending(job.end)}`;
  const shares = (job.shares ?? []).map(([cause, time]) => `${cause}: ${duration(time)}`);
  byId("shares").textContent = shares.join(" · ");
  byId("chain").replaceChildren(stepTable(chainOf(plan, job), workers.length));
}
