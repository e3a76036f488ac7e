// What is selected, and the controls that change it.

const page = JSON.parse(byId("data").textContent);
let shop, solution, plan, zoom, highlightBeforePress = 0, frontRevision = 0;

const showFront = () => (byId("front-card").hidden ? null : drawFront(shop, solution, frontRevision));

function showGantt() {
  showChain(shop, plan, plan.jobs[byId("highlight").selectedIndex - 1]);
  return drawGantt(shop, plan, zoom);
}

function resetView(id) {
  if (id === "gantt") zoom = null;
  else frontRevision++; // Plotly keeps the user's zoom for as long as this stays the same.
  return id === "gantt" ? showGantt() : showFront();
}

async function select(index) {
  if (solution !== shop.solutions[index]) {
    solution = shop.solutions[index];
    plan = unpack(shop, solution);
  }
  const best = shop.objectives.length > 1 ? "knee" : "best";
  const chosen = index === shop.knee && shop.solutions.length > 1 && shop.objectives.length > 0;
  const note = chosen ? ` (${best})` : "";
  byId("selected").textContent = `Selected: ${fullName(solution)}${note}`;
  byId("solution").selectedIndex = index;
  byId("previous").disabled = index === 0;
  byId("next").disabled = index === shop.solutions.length - 1;
  const values = new Map(shop.objectives.map((name, k) => [name, solution.values[k]]));
  if (!values.has("makespan")) values.set("makespan", plan.makespan);
  if (plan.power) {
    if (!values.has("energy")) values.set("energy", energyOf(plan.power));
    values.set("peak power", totalPower(plan.power).reduce((a, b) => Math.max(a, b)));
  }
  const told = [...values].map(([name, value]) =>
    [name, shop.inTime.includes(name) ? duration(value) : figure(value)]);
  if (clock) told.push(["work ends", ending(plan.makespan)]);
  byId("values").replaceChildren(...told.flatMap(([name, text]) =>
    [element("dt", "", name), element("dd", "", text)]));
  showLateJobs(plan);
  showRoutes(shop, plan);
  showChanges(shop, plan);
  showOperations(shop, plan);
  await Promise.all([showFront(), showGantt(), drawLoads(shop, plan)]);
  listen();
  document.body.dataset.shown = index;
}

function openView(index) {
  const view = page.views[index];
  shop = view.explorer;
  byId("view-facts").textContent = view.facts.join(" · ");
  showTables("view-tables", view.tables);
  byId("explorer").hidden = !shop;
  if (!shop) return;
  const { objectives, solutions } = shop;
  ({ clock, unit } = shop);
  document.querySelector(".pair").classList.toggle("dated", Boolean(clock));
  solutions.forEach((each, k) => { each.index = k; });
  const entry = (each) => `${fullName(each)}: ${each.values.map(figure).join(", ")}`;
  fillSelect("solution", solutions.map(entry));
  fillSelect("x-axis", objectives);
  fillSelect("y-axis", objectives, 1);
  fillSelect("highlight", ["no job", ...shop.jobs.map((job) => job.name)]);
  const kinds = ["machine", "job", ...(shop.workers.length ? ["worker"] : [])];
  const by = kinds.includes(byId("rows").value) ? byId("rows").value : kinds[0];
  byId("rows").replaceChildren(...kinds.map((kind) => new Option(kind, kind, false, kind === by)));
  byId("axes").hidden = objectives.length <= 2;
  const others = shop.reference || shop.series.some(({ imported }) => imported?.length);
  const isLone = solutions.length === 1 && (objectives.length === 1 || !others);
  byId("front-card").hidden = !objectives.length || isLone;
  byId("one-point").textContent = isLone && objectives.length && !others ? shop.onePoint : "";
  byId("stepper").hidden = solutions.length === 1;
  byId("knee").hidden = !objectives.length;
  byId("knee").textContent = objectives.length > 1 ? "Knee" : "Best";
  byId("operations-card").open = solutions[0].causes.length <= 300; // a long table takes time
  zoom = null;
  select(shop.first ?? shop.knee);
}

// A chart can take listeners only once it has been drawn.
const listening = new Set();
function listen() {
  const once = (id, listeners) => {
    if (listening.has(id) || !byId(id).on) return;
    listening.add(id);
    for (const [event, listener] of Object.entries(listeners)) byId(id).on(event, listener);
  };
  once("front", {
    plotly_click: ({ points: [{ customdata }] }) => customdata !== undefined && select(customdata),
  });
  once("gantt", {
    plotly_click: ({ points, event }) => {
      if (event.detail > 1) return;
      const wanted = 1 + shop.jobs.findIndex((job) => job.name === points[0].customdata);
      byId("highlight").selectedIndex = byId("highlight").selectedIndex === wanted ? 0 : wanted;
      showGantt();
    },
    plotly_relayout: (change) => {
      if (!Object.keys(change).some((key) => key.startsWith("xaxis.range"))) return;
      zoom = [...byId("gantt").layout.xaxis.range];
      showGantt();
    },
  });
}

byId("view").onchange = () => openView(byId("view").selectedIndex);
byId("solution").onchange = () => select(byId("solution").selectedIndex);
byId("previous").onclick = () => select(solution.index - 1);
byId("next").onclick = () => select(solution.index + 1);
byId("knee").onclick = () => select(shop.knee);
byId("operations-card").ontoggle = () => plan && showOperations(shop, plan);
byId("download").onclick = () => downloadCsv(shop, solution);
byId("x-axis").onchange = byId("y-axis").onchange = showFront;
byId("rows").onchange = byId("highlight").onchange = byId("critical").onchange = showGantt;
// Plotly covers the page while a button is down, so no dblclick event comes.
for (const id of ["front", "gantt"]) {
  byId(id).addEventListener("mousedown", ({ detail, target }) => {
    if (detail === 1) highlightBeforePress = byId("highlight").selectedIndex;
    if (detail !== 2 || !target.closest(".draglayer")) return;
    // The first half of a double click was no wish to highlight.
    byId("highlight").selectedIndex = highlightBeforePress;
    addEventListener("mouseup", () => setTimeout(resetView, 0, id), { once: true, capture: true });
  }, true);
}

let resizing;
new ResizeObserver(() => {
  clearTimeout(resizing);
  resizing = setTimeout(() => {
    if (shop && byId("loads").layout.width !== byId("loads").clientWidth) select(solution.index);
  }, 100);
}).observe(document.body);

document.title = `${page.title} – pymoo-ipps report`;
byId("title").textContent = page.title;
byId("facts").textContent = page.facts.join(" · ");
for (const id of ["warnings", "notes"]) {
  byId(`${id}-card`).hidden = !page[id]?.length;
  byId(id).replaceChildren(...(page[id] ?? []).map((text) => element("li", "", text)));
}
showTables("page-tables", page.tables);
fillSelect("view", page.views.map((view) => view.name));
byId("view-picker").hidden = !page.views[0].facts.length;
openView(0);
