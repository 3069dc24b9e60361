// A method's form shows only the inputs of the chosen options. The server applies the same conditions.
(() => {
  "use strict";
  const holds = (condition, chosen) =>
    JSON.parse(condition).some((clause) =>
      Object.entries(clause).every(([name, values]) => values.includes(chosen[name])));
  const own = (section, selector) =>
    [...section.querySelectorAll(selector)].filter((each) => each.closest("[data-section]") === section);

  function inForce(selects) {
    let kept = selects.filter((select) => select.value);
    for (;;) {
      const chosen = Object.fromEntries(kept.map((select) => [select.dataset.choice, select.value]));
      const shown = kept.filter((select) => holds(select.parentElement.dataset.when, chosen));
      if (shown.length === kept.length) return chosen;
      kept = shown;
    }
  }

  function update(section) {
    const selects = own(section, "[data-choice]");
    for (const select of selects) {
      const chosen = inForce(selects);
      const offered = [...select.options].filter((option) => holds(option.dataset.offered, chosen));
      if (offered.length && !offered.includes(select.selectedOptions[0])) select.value = offered[0].value;
      for (const option of select.options) option.hidden = option.disabled = offered.length && !offered.includes(option);
    }
    const chosen = inForce(selects);
    for (const part of own(section, "[data-when]")) part.hidden = !holds(part.dataset.when, chosen);
    for (const sheet of own(section, ".sheet")) sheet.hidden = !sheet.querySelector(".field:not([hidden])");
  }

  const updateAll = () => document.querySelectorAll("[data-section]").forEach(update);
  const tidy = () => document.querySelector("#inputs [name=tidy]").click();

  addEventListener("pageshow", updateAll);
  document.addEventListener("htmx:afterSettle", updateAll);
  document.addEventListener("change", ({ target }) => {
    if (target.matches("[data-choice]")) update(target.closest("[data-section]"));
    if (target.matches(".sheet [type=file]")) tidy();
  });
  // The server spreads a block of several columns, and drops its headings.
  document.addEventListener("paste", ({ target, clipboardData }) => {
    const isBlock = /\t|^\s*\p{L}.*\r?\n/u.test(clipboardData.getData("text"));
    if (isBlock && target.matches(".sheet textarea")) setTimeout(tidy);
  });
  // The columns of a table scroll together, so that its rows stay level.
  let scrolled = null;
  for (const type of ["pointerover", "focusin", "keydown"]) document.addEventListener(type, ({ target }) => (scrolled = target));
  document.addEventListener("scroll", ({ target }) => {
    if (target !== scrolled || !target.matches?.(".columns textarea")) return;
    for (const column of target.closest(".columns").querySelectorAll("textarea")) column.scrollTop = target.scrollTop;
  }, true);
})();
