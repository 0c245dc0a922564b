"use strict";
// The map, the table that it filters, and a network's card. The address holds the view, and all else follows from it.
(() => {
  const { data } = report;
  const [controls, count, table, more, map, card] = ["controls", "count", "networks", "more", "map", "card"].map((id) =>
    document.getElementById(id),
  );
  if (!map) return;
  const PAGE = 50, SIDE = 380, NOT_SHOWN = 0.12, LIMIT_COLOR = "#c00000";
  const LIMITS = new Map([["timeout", "timed out"], ["memory", "out of memory"], ["over the limit", "over the limit"]]);
  const ENDS = ["x_from", "x_to", "y_from", "y_to"];
  const networks = report.unpack(data.networks).map((row, position) => ({ ...row, position }));
  const byName = new Map(networks.map((row) => [row.name, row]));
  const metrics = new Map(data.metrics.map((metric) => [metric.name, metric]));
  const COLUMNS = ["name", "value", "x", "y", "n", "m"];
  const DEFAULTS = { metric: data.metrics[0].name, search: "", sort: "name", network: "" };
  for (const end of ENDS) DEFAULTS[end] = "";
  let view, limit = PAGE;

  function viewInAddress() {
    const given = new URLSearchParams(location.search);
    const found = Object.fromEntries(Object.entries(DEFAULTS).map(([key, usual]) => [key, given.get(key) ?? usual]));
    if (!metrics.has(found.metric)) found.metric = DEFAULTS.metric;
    if (!COLUMNS.includes(found.sort.replace(/^-/, ""))) found.sort = DEFAULTS.sort;
    for (const end of ENDS) if (!Number.isFinite(Number(found[end]))) found[end] = "";
    return found;
  }

  function address(changes, anchor) {
    const url = new URL(location.href);
    url.search = new URLSearchParams(Object.entries({ ...view, ...changes }).filter(([key, value]) => value !== DEFAULTS[key]));
    url.hash = anchor;
    return url.href;
  }

  function change(changes) {
    view = { ...view, ...changes };
    limit = PAGE;
    history.replaceState(null, "", address({}, "explore"));
    fillTable();
  }

  const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
  const ON_MAP = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  const SHORT = new Intl.NumberFormat("en", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

  // A ratio that happens to be 1 must not look like a count.
  const hasFractions = (metric) => data.columns[metric.observed].some((value) => typeof value === "number" && !Number.isInteger(value));
  const fractional = new Set(data.metrics.filter(hasFractions).map((metric) => metric.name));

  function format(value, column, metric) {
    if (typeof value !== "number") return LIMITS.get(value) ?? value ?? "–";
    const onMap = ["heterogeneity", "locality"].includes(data.axes[column]);
    const isWhole = (Number.isInteger(value) && !fractional.has(metric)) || Math.abs(value) >= 100;
    return (onMap ? ON_MAP : isWhole ? WHOLE : SHORT).format(value).replace("-", "−");
  }

  function addNumber(line, value, column, metric) {
    const cell = line.insertCell();
    cell.textContent = format(value, column, metric);
    cell.classList.toggle("limit", LIMITS.has(value));
  }

  const bound = (end, otherwise) => (view[end] === "" ? otherwise : Number(view[end]));
  const isOpen = (side) => view[`${side}_from`] === "" && view[`${side}_to`] === "";

  function isShown(row) {
    const within = (side) =>
      isOpen(side) || (row[side] !== null && row[side] >= bound(`${side}_from`, -Infinity) && row[side] <= bound(`${side}_to`, Infinity));
    return within("x") && within("y") && `${row.name}\n${row.labels}`.toLowerCase().includes(view.search.trim().toLowerCase());
  }

  function withValues() {
    const values = data.columns[metrics.get(view.metric).observed];
    return networks.map((row) => ({ ...row, value: values[row.position], shown: isShown(row) }));
  }

  // The table

  const sortedBy = () => (view.sort.startsWith("-") ? [view.sort.slice(1), -1] : [view.sort, 1]);
  const heading = (column) => (column === "value" ? metrics.get(view.metric).title : (data.axes[column] ?? column));

  function listed() {
    const [column, direction] = sortedBy(), worst = metrics.get(view.metric).worst * Number.MAX_VALUE;
    function compare(first, second) {
      if (column === "name") return direction * (first.name < second.name ? -1 : 1);
      const [a, b] = [first[column], second[column]].map((value) => (LIMITS.has(value) ? worst : value));
      const missing = (typeof a !== "number") - (typeof b !== "number");
      return missing || (typeof a === "number" ? direction * (a - b) : 0);
    }
    return withValues().filter((row) => row.shown).sort(compare);
  }

  // They are made once, so that sorting keeps the focus.
  const headings = COLUMNS.map((column) => {
    const cell = table.tHead.rows[0].appendChild(document.createElement("th"));
    cell.appendChild(document.createElement("button")).onclick = () => {
      const [current, direction] = sortedBy();
      const descends = column === current ? direction > 0 : column !== "name";
      change({ sort: descends ? `-${column}` : column });
    };
    return cell;
  });

  function fillTable() {
    const rows = listed(), [sorted, direction] = sortedBy();
    COLUMNS.forEach((column, at) => {
      headings[at].firstChild.textContent = heading(column);
      headings[at].ariaSort = column !== sorted ? null : direction > 0 ? "ascending" : "descending";
    });
    table.tBodies[0].replaceChildren();
    for (const row of rows.slice(0, limit)) {
      const line = table.tBodies[0].insertRow(), link = line.insertCell().appendChild(document.createElement("a"));
      line.dataset.network = link.textContent = row.name;
      line.title = row.labels;
      line.classList.toggle("chosen", row.name === view.network);
      link.href = address({ network: row.name }, "card");
      for (const column of COLUMNS.slice(1)) addNumber(line, row[column], column, column === "value" ? view.metric : null);
    }
    count.value = `${format(rows.length)} of ${format(networks.length)} networks`;
    more.hidden = rows.length <= limit;
  }

  // The card

  function costsOf(row) {
    const at = (metric, source) => data.columns[metric[source]][row.position];
    return data.metrics.map((one) => ({ metric: one.name, observed: at(one, "observed"), twin: at(one, "twin"), grid: at(one, "grid") }));
  }

  function fillCard() {
    const row = byName.get(view.network);
    card.hidden = !row;
    if (!row) return;
    const place = ["x", "y"].map((side) => `${data.axes[side]} ${format(row[side], side)}`);
    const facts = [`n = ${format(row.n)}`, `m = ${format(row.m)}`, ...place].join(", ");
    const credit = report.unpack(data.tables.credits).find((one) => one.name === row.name) ?? {};
    const credited = Object.entries(credit).filter(([key, value]) => key !== "name" && value).map((pair) => pair.join(": "));
    card.querySelector("h3").textContent = row.name;
    card.querySelector(".facts").textContent = row.placed ? facts : `${facts}. It has no place on the map.`;
    card.querySelector(".credit").textContent = [row.labels, ...credited].filter(Boolean).join(" · ");
    const drawing = card.querySelector(".drawing"), number = data.drawn.indexOf(row.name);
    drawing.hidden = number < 0;
    drawing.href = `#drawing-${number}`;
    const body = card.querySelector("tbody");
    body.replaceChildren();
    for (const costs of costsOf(row)) {
      const line = body.insertRow();
      line.insertCell().textContent = metrics.get(costs.metric).title;
      line.classList.toggle("chosen", costs.metric === view.metric);
      for (const source of ["observed", "twin", "grid"]) addNumber(line, costs[source], "value", costs.metric);
    }
  }

  function open(network) {
    history.pushState(null, "", address({ network }, network ? "card" : "explore"));
    restore();
    (network ? card : controls.elements.search).focus({ preventScroll: true });
    (network ? card : controls).scrollIntoView({ block: network ? "start" : "nearest" });
  }

  // The map

  const dots = () => withValues().filter((row) => row.placed);

  function color(metric) {
    const values = dots().map((row) => row.value).filter((value) => typeof value === "number");
    const scale = { type: metric.scale, scheme: "viridis", clamp: true };
    if (metric.scale === "linear") scale.zero = false;
    if (metric.scale === "symlog") scale.constant = values.reduce((least, value) => (value > 0 ? Math.min(least, value) : least), 1);
    const isCapped = values.some((value) => value > (metric.upTo ?? Infinity));
    if (isCapped) scale.domain = [0, metric.upTo];
    const title = isCapped ? `${metric.title} (${metric.upTo} or more)` : metric.title;
    const legend = { title, titleOrient: "right", titleAnchor: "middle", titleLimit: SIDE, gradientLength: SIDE, format: ",.3~r" };
    return { field: "value", type: "quantitative", scale, legend };
  }

  function brush() {
    const range = (side) => {
      const [low, high] = data.map.encoding[side].scale.domain;
      return [bound(`${side}_from`, low), bound(`${side}_to`, high)].map((end) => Math.min(Math.max(end, low), high));
    };
    const select = { type: "interval", encodings: ["x", "y"], translate: false, zoom: false };
    return { name: "brush", select, ...(isOpen("x") && isOpen("y") ? {} : { value: { x: range("x"), y: range("y") } }) };
  }

  function mapSpecification() {
    const metric = metrics.get(view.metric), isNarrow = innerWidth < report.NARROW;
    const side = isNarrow ? map.clientWidth - 75 : SIDE;
    const place = ["x", "y"].map((field) => ({ field, title: data.axes[field], format: ",.3~r" }));
    const tooltip = [{ field: "name" }, { field: "said", title: metric.title }, ...place];
    const opacity = { condition: { test: "datum.shown", value: 1 }, value: NOT_SHOWN };
    const layer = (filter, mark, encoding) => ({ transform: [{ filter }], mark, encoding: { ...data.map.encoding, ...encoding } });
    const label = { type: "text", dy: -18, align: { expr: "scale('x', datum.x) > width / 2 ? 'right' : 'left'" }, limit: side / 2 };
    const dot = { type: "point", filled: true, size: Math.max(9, Math.min(70, 70 * (130 / networks.length) ** 0.6)) };
    const layers = [
      layer("isValid(datum.value)", { ...dot, stroke: "#1f2430", strokeWidth: 0.3 }, { color: color(metric), opacity, tooltip }),
      layer("!isValid(datum.value) && !datum.stopped", { ...dot, color: "#c3c8d0" }, { opacity, tooltip }),
      layer("datum.stopped", { type: "point", shape: data.map.cross, size: 42, stroke: LIMIT_COLOR }, { opacity, tooltip }),
      { name: "ring", ...layer("datum.chosen", { type: "point", size: 400, stroke: "#d55e00", strokeWidth: 2.5, opacity: 1 }) },
      layer("datum.chosen", { ...label, stroke: "white", strokeWidth: 3 }, { text: { field: "name" } }),
      layer("datum.chosen", label, { text: { field: "name" } }),
    ];
    layers[0].params = [brush()];
    const spec = { data: { name: "dots" }, datasets: { dots: mapRows() }, layer: layers, width: side, height: side, config: data.map.config };
    if (isNarrow) report.legendsBelow(spec, side);
    return spec;
  }

  const mapRows = () =>
    dots().map((row) => ({
      ...row,
      value: typeof row.value === "number" ? row.value : null,
      said: format(row.value, "value", view.metric),
      stopped: LIMITS.has(row.value),
      chosen: row.name === view.network,
    }));

  // The brush's rectangle would take the pointer, and hide the tooltips of the dots below it.
  function letPointerThrough(spec) {
    for (const mark of spec.marks) if (mark.name?.startsWith("brush")) mark.interactive = false;
    return spec;
  }

  const dim = () => map.view?.data("dots", mapRows()).runAsync();

  function brushed(_, value) {
    const ends = ["x", "y"].flatMap((side) => (value[side] ? value[side].toSorted((a, b) => a - b) : ["", ""]));
    const texts = ends.map((end) => (end === "" ? end : String(Number(end.toPrecision(3)))));
    ENDS.forEach((end, at) => (controls.elements[end].value = texts[at]));
    clearTimeout(brushed.pending); // a browser allows only so many changes of the address
    brushed.pending = setTimeout(() => {
      change(Object.fromEntries(ENDS.map((end, at) => [end, texts[at]])));
      dim();
    }, 80);
  }

  let drawing = Promise.resolve(), latest = 0;

  function drawMap() {
    const turn = ++latest;
    map.classList.remove("drawn");
    drawing = drawing.then(async () => {
      if (turn < latest) return;
      map.view?.finalize();
      map.view = undefined;
      map.view = await report.embed(map, mapSpecification(), { patch: letPointerThrough });
      map.view.addSignalListener("brush", brushed);
      await dim();
      if (turn === latest) map.classList.add("drawn");
    });
  }

  function restore() {
    const earlier = JSON.stringify(view);
    view = viewInAddress();
    for (const control of controls.elements) if (control.name) control.value = view[control.name];
    if (JSON.stringify(view) === earlier) return;
    fillTable();
    fillCard();
    drawMap();
  }

  controls.onsubmit = (event) => event.preventDefault();
  controls.oninput = ({ target }) => {
    change({ [target.name]: target.value });
    fillCard();
    target.name === "search" ? dim() : drawMap();
  };
  document.getElementById("clear").onclick = () => {
    history.replaceState(null, "", address(Object.fromEntries(["search", ...ENDS].map((key) => [key, ""])), "explore"));
    restore();
  };
  more.onclick = () => {
    const first = limit;
    limit += 10 * PAGE;
    fillTable();
    table.tBodies[0].rows[first].querySelector("a").focus();
  };
  document.addEventListener("click", (event) => {
    const name = event.target.closest("[data-network]")?.dataset.network;
    if (!byName.has(name) || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    open(name);
  });
  document.addEventListener("dot", ({ detail }) => byName.has(detail) && open(detail));
  document.getElementById("close").onclick = () => open("");
  card.addEventListener("keydown", (event) => event.key === "Escape" && open(""));
  document.getElementById("save-card").onclick = () => saving.table(`costs-${view.network}`, costsOf(byName.get(view.network)));
  for (const button of document.querySelectorAll("#save-map button")) {
    button.onclick = async () => {
      const titles = COLUMNS.map((column) => (column === "value" ? view.metric : heading(column)));
      const rows = listed().map((row) => Object.fromEntries(COLUMNS.map((column, at) => [titles[at], row[column]])));
      await drawing;
      saving.chart(`explore-${view.metric}`, button.dataset.ending, map.view, { datasets: { numbers: rows } });
    };
  }
  for (const type of ["popstate", "pageshow"]) addEventListener(type, restore);
  restore();
})();
