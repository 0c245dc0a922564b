"use strict";
// Saving a chart as an image, and any numbers as CSV. Vega's own menu works only with a mouse.
const saving = (() => {
  const PNG_SCALE = 3;

  function download(name, ending, content) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]));
    link.download = `${name.replace(/[^\p{L}\p{N}_.@=-]+/gu, "-")}.${ending}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    const isFormula = /^\s*[=+\-@]|^ *[\t\r]/.test(value); // a spreadsheet would run it
    const text = isFormula ? `'${value}` : value;
    return /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  function table(name, rows) {
    const columns = [...new Set(rows.flatMap(Object.keys))];
    const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
    download(name, "csv", lines.map((line) => `${line.map(cell).join(",")}\n`).join(""));
  }

  const words = (title) => [title?.text ?? title ?? []].flat().join(" ").replaceAll("\u00a0", " ");
  const parts = (view) => view.layer ?? view.hconcat ?? view.vconcat ?? view.concat ?? (view.spec ? [view.spec] : []);

  function* layers(view, above) {
    const own = {
      panel: (above && words(view.title)) || above?.panel,
      data: view.data ?? above?.data,
      encoding: { ...above?.encoding, ...view.encoding },
    };
    if (view.mark) yield { ...own, mark: view.mark };
    for (const part of parts(view)) yield* layers(part, own);
  }

  // A run that hit its limit is drawn in a strip, at a place that is no value.
  const inStrip = (channel, value) =>
    channel?.axis?.labelExpr?.includes("'limit'") && Math.abs(value / channel.axis.values.at(-1) - 1) < 1e-5;

  // The values that a chart shows, under the titles of its axes. Guides such as diagonals are left out.
  function numbers(spec) {
    if (spec.datasets?.numbers) return spec.datasets.numbers;
    const seen = new Set(), byPanel = new Map(), rows = [];
    for (const { panel, data, encoding, mark } of layers(spec)) {
      const isGuide = mark.strokeDash || mark.description === "guide";
      if (isGuide || seen.has(data?.name ?? data)) continue;
      seen.add(data?.name ?? data);
      const titled = Object.values(encoding).flat().filter((channel) => channel?.field && channel.title);
      // An axis without a title, as beside a panel that has it, gets that of another layer's tooltip.
      const titles = new Map([...(byPanel.get(panel) ?? []), ...titled.map((channel) => [channel.field, words(channel.title)])]);
      byPanel.set(panel, titles);
      for (const row of spec.datasets?.[data?.name] ?? data?.values ?? []) {
        const cells = Object.entries(row).filter(([, value]) => value !== null);
        const named = cells.map(([field, value]) => [titles.get(field) ?? field, inStrip(encoding[field], value) ? "limit" : value]);
        if (named.length) rows.push(Object.fromEntries([...(panel ? [["panel", panel]] : []), ...named]));
      }
    }
    return rows;
  }

  async function chart(name, ending, view, spec) {
    if (ending === "csv") return table(name, numbers(spec));
    if (ending === "svg") return download(name, ending, await view.toSVG());
    (await view.toCanvas(PNG_SCALE)).toBlob((image) => download(name, ending, image));
  }

  return { chart, table, layers, parts };
})();
