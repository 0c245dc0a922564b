"use strict";
// The report's data, its charts, and the buttons that save them.
const report = (() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const NARROW = 700, BESIDE_A_PANEL = 75; // pixels; the second is for an axis and the padding

  function unpack({ length, fields }) {
    const columns = Object.entries(fields).map(([name, number]) => [name, data.columns[number]]);
    return Array.from({ length }, (_, row) => Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
  }

  function specification(number) {
    const spec = data.specs[number];
    const datasets = Object.fromEntries(Object.entries(spec.datasets).map(([name, table]) => [name, unpack(table)]));
    return { ...structuredClone({ ...spec, datasets: {} }), datasets };
  }

  const encodings = (view) => [view.encoding ?? {}, ...saving.parts(view).flatMap(encodings)];

  function legendsBelow(spec, width) {
    for (const channel of encodings(spec).flatMap(Object.values)) {
      if (!channel.legend) continue;
      Object.assign(channel.legend, { orient: "bottom", direction: "horizontal", titleOrient: "top", titleAnchor: "start" });
      if (channel.legend.gradientLength) Object.assign(channel.legend, { gradientLength: width - 30, titlePadding: 4 });
      else channel.legend.columns = 3;
    }
    spec.config = { ...spec.config, legend: { ...spec.config.legend, layout: { bottom: { direction: "vertical" } } } };
  }

  // On a phone, panels stand below each other, each with its own labels, and the real networks come first.
  function stacked(spec, room) {
    const panels = spec.hconcat ?? spec.concat;
    if (!panels) return spec;
    const labelled = encodings(panels[0]).find((encoding) => encoding.y?.axis)?.y;
    const width = room - BESIDE_A_PANEL;
    for (const panel of panels) {
      const own = encodings(panel);
      for (const { y } of own) if (y?.axis?.labels === false && labelled) Object.assign(y, { axis: labelled.axis, title: labelled.title });
      if (!own.some(({ x }) => x?.scale === null) && panel.width > width) panel.width = width;
    }
    const real = panels.findIndex((panel) => String(panel.title).startsWith("Real ("));
    if (real > 0) panels.unshift(...panels.splice(real, 1));
    legendsBelow(spec, width);
    const { hconcat, concat, columns, ...rest } = spec;
    return { ...rest, vconcat: panels };
  }

  async function embed(element, spec, options) {
    const { view } = await vegaEmbed(element, spec, { actions: false, renderer: "canvas", ...options });
    view.addEventListener("click", (_, item) => {
      const detail = item?.datum?.name;
      if (typeof detail === "string") element.dispatchEvent(new CustomEvent("dot", { detail, bubbles: true }));
    });
    return view;
  }

  const views = new Map();

  function draw(element) {
    if (!views.has(element)) {
      const spec = specification(element.dataset.chart), isNarrow = innerWidth < NARROW;
      const view = embed(element, isNarrow ? stacked(spec, element.clientWidth) : spec);
      views.set(element, view.finally(() => element.classList.add("drawn")));
    }
    return views.get(element);
  }

  // Charts near the screen come first. The others follow one at a time, so that printing finds them drawn.
  async function drawCharts() {
    const charts = document.querySelectorAll(".chart");
    const observer = new IntersectionObserver(
      (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
      { rootMargin: "500px" },
    );
    charts.forEach((element) => observer.observe(element));
    let usedAt = performance.now();
    for (const type of ["pointermove", "keydown", "scroll"]) addEventListener(type, () => (usedAt = performance.now()), true);
    for (const element of charts) {
      while (!views.has(element)) {
        await new Promise((resume) => setTimeout(resume, 700));
        if (performance.now() - usedAt > 4000) await draw(element);
      }
    }
  }

  for (const button of document.querySelectorAll("button[data-table]")) {
    button.onclick = () => saving.table(button.dataset.table, unpack(data.tables[button.dataset.table]));
  }
  for (const button of document.querySelectorAll("figure button[data-ending]")) {
    const chart = button.closest("figure").querySelector(".chart");
    button.onclick = async () =>
      saving.chart(chart.dataset.name, button.dataset.ending, await draw(chart), specification(chart.dataset.chart));
  }
  drawCharts();
  return { data, unpack, embed, legendsBelow, NARROW };
})();
