"use strict";
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const PAGE = 100;
  const LIMITS = new Map([["timeout", "timed out"], ["memory", "out of memory"]]);

  function unpack({ length, fields }) {
    const columns = Object.entries(fields).map(([name, number]) => [name, data.columns[number]]);
    return Array.from({ length }, (_, row) => Object.fromEntries(columns.map(([name, values]) => [name, values[row]])));
  }

  function embed(element, number, options) {
    const spec = data.specs[number];
    const datasets = Object.fromEntries(Object.entries(spec.datasets).map(([name, table]) => [name, unpack(table)]));
    return vegaEmbed(element, { ...spec, datasets }, { ...data.options, renderer: "canvas", ...options });
  }

  // Charts near the screen come first. The others follow one at a time, so that printing finds them drawn.
  async function drawCharts() {
    const waiting = new Set(document.querySelectorAll(".chart"));
    async function draw(element) {
      if (!waiting.delete(element)) return;
      await embed(element, element.dataset.chart);
      element.classList.add("drawn");
    }
    const observer = new IntersectionObserver(
      (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
      { rootMargin: "500px" },
    );
    waiting.forEach((element) => observer.observe(element));
    let usedAt = performance.now();
    for (const type of ["pointermove", "keydown", "scroll"]) addEventListener(type, () => (usedAt = performance.now()), true);
    while (waiting.size) {
      await new Promise((resume) => setTimeout(resume, 700));
      if (performance.now() - usedAt > 4000) await draw(waiting.values().next().value);
    }
  }

  const WHOLE = new Intl.NumberFormat("en");
  const ON_MAP = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  const SHORT = new Intl.NumberFormat("en", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

  function format(value, column) {
    if (typeof value !== "number") return LIMITS.get(column !== "name" && value) ?? value ?? "–";
    const onMap = column === "heterogeneity" || column === "locality";
    return (onMap ? ON_MAP : Number.isInteger(value) ? WHOLE : SHORT).format(value).replace("-", "−");
  }

  // The brush's rectangle would take the pointer, and hide the tooltips of the dots below it.
  function letPointerThrough(spec) {
    for (const mark of spec.marks) if (mark.name?.startsWith("brush")) mark.interactive = false;
    return spec;
  }

  async function explore() {
    const [metric, search, count, table, more, map] = ["metric", "search", "count", "networks", "more", "map"].map(
      (id) => document.getElementById(id),
    );
    const networks = unpack(data.networks);
    let brush = {}, sortBy = "name", direction = 1, limit = PAGE;

    const within = (value, range) => !range || (value !== null && value >= Math.min(...range) && value <= Math.max(...range));

    function compare(first, second) {
      const a = first[sortBy], b = second[sortBy];
      if (sortBy === "name") return direction * (a < b ? -1 : 1);
      const [x, y] = [a, b].map((value) => (LIMITS.has(value) ? data.overLimit[sortBy] * Number.MAX_VALUE : value));
      const missing = (typeof x !== "number") - (typeof y !== "number");
      return missing || (typeof x === "number" ? direction * (x - y) : 0);
    }

    function heading(column) {
      const cell = document.createElement("th"), button = cell.appendChild(document.createElement("button"));
      button.textContent = column;
      if (column === sortBy) cell.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      button.onclick = () => {
        direction = column === sortBy ? -direction : column === "name" ? 1 : -1;
        sortBy = column;
        fill();
      };
      return cell;
    }

    function fill() {
      const columns = [...new Set(["name", "n", "m", ...data.axes, metric.value])];
      const text = search.value.trim().toLowerCase();
      const rows = networks
        .filter((row) => within(row[data.axes[0]], brush.x) && within(row[data.axes[1]], brush.y))
        .filter((row) => `${row.name}\n${row.labels}`.toLowerCase().includes(text))
        .sort(compare);
      table.tHead.replaceChildren();
      table.tHead.insertRow().append(...columns.map(heading));
      table.tBodies[0].replaceChildren();
      for (const row of rows.slice(0, limit)) {
        const line = table.tBodies[0].insertRow();
        line.title = row.labels;
        for (const column of columns) {
          const cell = line.insertCell();
          cell.textContent = format(row[column], column);
          cell.classList.toggle("limit", column !== "name" && LIMITS.has(row[column]));
        }
      }
      count.value = `${format(rows.length)} of ${format(networks.length)} networks`;
      more.hidden = rows.length <= limit;
    }

    let pending;
    function refill() {
      limit = PAGE;
      clearTimeout(pending);
      pending = setTimeout(fill, 40);
    }

    async function showMap() {
      if (sortBy in data.maps) sortBy = metric.value;
      fill();
      map.classList.remove("drawn");
      map.view?.finalize();
      const number = data.maps[metric.value];
      data.specs[number].params[0].value = brush.x ? brush : undefined;
      map.view = (await embed(map, number, { actions: false, patch: letPointerThrough })).view;
      map.view.addSignalListener("brush", (_, value) => {
        brush = value.x ? { x: value.x, y: value.y } : {};
        refill();
      });
      map.classList.add("drawn");
    }

    metric.onchange = showMap;
    search.oninput = refill;
    more.onclick = () => {
      limit += 5 * PAGE;
      fill();
    };
    await showMap();
  }

  (document.getElementById("map") ? explore() : Promise.resolve()).finally(drawCharts);
})();
