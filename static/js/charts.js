// Draws every element with data-chart from the Plotly figure in the JSON script that follows it.
(() => {
  "use strict";
  const CONFIG = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: [["resetScale2d", "toImage"]],
  };
  const touchScreen = matchMedia("(pointer: coarse)").matches;
  const LONGEST_LINE_PX = 250; // what a phone has beside the axis
  const pen = document.createElement("canvas").getContext("2d");
  let library;

  function loadLibrary(src) {
    library ??= window.Plotly ?? new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })));
    return library;
  }

  // "var(--name)" or "var(--name)/0.2" as a colour of the element's present theme.
  function resolveColour(element, token) {
    const [, variable, opacity] = /^(var\(--[\w-]+\))(?:\/([\d.]+))?$/.exec(token) ?? [];
    if (!variable) return token;
    element.style.color = variable;
    const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g);
    return `rgba(${red},${green},${blue},${opacity ?? 1})`;
  }

  function readFigure(element) {
    const resolve = (value) => (typeof value === "string" ? resolveColour(element, value) : value);
    return JSON.parse(element.nextElementSibling.textContent, (key, value) => {
      if (!/color$/.test(key)) return value;
      return Array.isArray(value) ? value.map(resolve) : resolve(value);
    });
  }

  // Plotly wraps no text, and cuts off what leaves the chart.
  function wrapped(text, roomPx) {
    const lines = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && pen.measureText(longer).width <= roomPx) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    return lines.join("<br>");
  }

  function wrapLabels(data, layout) {
    pen.font = `${layout.font.size}px ${layout.font.family}`;
    for (const trace of data) trace.name &&= wrapped(trace.name, LONGEST_LINE_PX);
    for (const [name, { title }] of Object.entries(layout).filter(([name]) => /^[xy]axis/.test(name)))
      if (title?.text) title.text = wrapped(title.text, name.startsWith("x") ? LONGEST_LINE_PX + 60 : layout.height * 0.7);
  }

  function finish(element) {
    for (const layer of element.querySelectorAll(".main-svg")) layer.ariaHidden = "true"; // the label describes it
    const title = element.querySelector(".xtitle"); // centred under the bars, which long names push aside
    if (!title) return;
    title.style.translate = "";
    const excess = title.getBoundingClientRect().right - element.getBoundingClientRect().right;
    if (excess > 0) title.style.translate = `${-excess}px`;
  }

  function draw(element) {
    const { data, layout, locale } = readFigure(element);
    layout.font.family = getComputedStyle(element).fontFamily;
    wrapLabels(data, layout);
    if (touchScreen) layout.dragmode = false; // a finger on a chart scrolls the page
    const config = { ...CONFIG, locale: "page", locales: { page: locale } };
    if (touchScreen) config.displayModeBar = false;
    return Plotly.react(element, data, layout, config);
  }

  async function drawNew() {
    for (const element of document.querySelectorAll("[data-chart]")) {
      if (element.claimed) continue;
      element.claimed = true;
      await loadLibrary(element.dataset.chart);
      await draw(element);
      finish(element);
      element.on("plotly_afterplot", () => finish(element));
      element.on("plotly_click", ({ points: [point] }) => {
        const link = point.data.meta?.links?.[point.pointNumber];
        if (link) location.assign(link);
      });
      element.on("plotly_relayout", (change) => {
        const zoom = element.layout.meta?.zoom; // the server draws the dragged stretch in more detail
        const [from, to] = [0, 1].map((end) => change[`xaxis.range[${end}]`]);
        if (zoom && from && to) location.assign(`${zoom}&${new URLSearchParams({ from, to })}`);
      });
      new ResizeObserver(() => element.offsetWidth && Plotly.Plots.resize(element)).observe(element);
      element.dataset.drawn = "";
    }
  }

  const drawn = () => document.querySelectorAll("[data-chart][data-drawn]");
  const redraw = () => drawn().forEach(draw);

  drawNew();
  document.addEventListener("htmx:afterSettle", drawNew);
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => target.claimed && window.Plotly?.purge(target));
  document.addEventListener("themechange", redraw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  matchMedia("print").addEventListener("change", ({ matches }) =>
    drawn().forEach((element) => {
      draw(element);
      Plotly.relayout(element, matches ? { width: element.clientWidth } : { width: null, autosize: true });
    }));
})();
