// What a reader sees of a page, and which of its labels do not fit.
() => {
  const isShown = (element) => element.checkVisibility() && !element.closest(".visually-hidden, .sr-only, .skip");
  const all = (selector) => [...document.querySelectorAll(selector)].filter(isShown);

  const texts = [document.title];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const broken = [];
  for (let node; (node = walker.nextNode()); ) {
    const parent = node.parentElement;
    if (!node.data.trim() || parent.closest("script, style, textarea, code, pre, [lang]:not(html)")) continue;
    texts.push(node.data);
    if (!parent.closest("button, .button, label, legend, th, td, dt, h1, h2, h3, nav, .badge") || !isShown(parent)) continue;
    for (const word of node.data.matchAll(/\p{L}{6,}/gu)) {
      const range = new Range();
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      if (range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  for (const name of ["aria-label", "placeholder", "title", "data-title", "data-confirm"])
    for (const element of document.querySelectorAll(`[${name}]`)) texts.push(element.getAttribute(name));
  texts.push(...all("input[type=submit]").map((button) => button.value));

  const pen = document.createElement("canvas").getContext("2d");
  function lacksRoom(box, text) {
    const style = getComputedStyle(box);
    pen.font = style.font;
    return pen.measureText(text).width > box.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight) + 1;
  }
  function cutsChoice(box) {
    if (box.clientWidth <= 1 || !box.selectedOptions.length) return false;
    if (getComputedStyle(box).appearance !== "base-select") return lacksRoom(box, box.selectedOptions[0].text);
    return box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 1; // it wraps
  }
  function leavesChart(label) {
    const [own, chart] = [label, label.closest("[data-chart]")].map((each) => each.getBoundingClientRect());
    return own.width && Math.max(chart.left - own.left, own.right - chart.right, chart.top - own.top, own.bottom - chart.bottom) > 2;
  }
  const cut = [
    ...broken,
    ...all("button, .button, label, th, dt, dd, h1, h2, h3, summary, nav a, .badge, .figure-value")
      .filter((each) => each.clientWidth > 1 && each.scrollWidth > each.clientWidth + 1)
      .map((each) => each.textContent),
    ...all("input[placeholder]").filter((box) => lacksRoom(box, box.placeholder)).map((box) => box.placeholder),
    ...all("select:not([multiple])").filter(cutsChoice).map((box) => box.selectedOptions[0].text),
    ...all("[data-chart] :is(.xtitle, .ytitle, .legendtext)").filter(leavesChart).map((each) => each.textContent),
  ];
  const tidy = (list) => [...new Set(list.map((text) => text.trim().replace(/[ \n]+/g, " ")))];
  return { texts: tidy(texts), cut: tidy(cut), overflows: document.documentElement.scrollWidth > innerWidth };
}
