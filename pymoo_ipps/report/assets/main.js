// What is selected, and the controls that change it.

const page = JSON.parse(byId("data").textContent);
let shop, solution, plan, zoom, highlightBeforePress = 0;

const showFront = () => (byId("front-card").hidden ? null : drawFront(shop, solution));
const showGantt = () => drawGantt(shop, plan, zoom);

async function select(index) {
  if (solution !== shop.solutions[index]) {
    solution = shop.solutions[index];
    // Plotly keeps the user's zoom for as long as the revision stays the same.
    plan = { ...unpack(shop, solution), revision: (plan?.revision ?? 0) + 1 };
    zoom = null;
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
  select(shop.knee);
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
    // The first half of a double click was no wish to highlight.
    plotly_doubleclick: () => {
      byId("highlight").selectedIndex = highlightBeforePress;
      showGantt();
    },
    plotly_relayout: () => {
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
byId("download").onclick = () => downloadCsv(shop, solution);
byId("x-axis").onchange = byId("y-axis").onchange = showFront;
byId("rows").onchange = byId("highlight").onchange = byId("critical").onchange = showGantt;
byId("gantt").addEventListener("mousedown", ({ detail }) => {
  if (detail === 1) highlightBeforePress = byId("highlight").selectedIndex;
}, true);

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
