// Behaviour that every page shares. Loaded in the head, so the chosen theme is set before the first paint.
(() => {
  "use strict";
  const root = document.documentElement;
  const on = (type, selector, handle) =>
    document.addEventListener(type, (event) => {
      const element = event.target.closest?.(selector);
      if (element) handle(element, event);
    });

  try {
    if (localStorage.theme) root.dataset.theme = localStorage.theme;
  } catch {
    // Storage is switched off: the system's theme applies.
  }

  on("click", "[data-switch-theme]", () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const chosen = (root.dataset.theme || system) === "dark" ? "light" : "dark";
    root.dataset.theme = chosen;
    document.dispatchEvent(new Event("themechange"));
    if (chosen === system) localStorage.removeItem("theme");
    else localStorage.theme = chosen;
  });

  on("click", ".menu-button", (button) =>
    button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") === "false"));
  on("click", "[data-print]", () => print());
  on("click", "[data-copy]", (button) =>
    navigator.clipboard?.writeText(document.getElementById(button.dataset.copy).textContent.trim()));
  on("click", "[data-confirm]", (button, event) => confirm(button.dataset.confirm) || event.preventDefault());

  // A preset and typed dates are two ways to give one period: the last one touched wins.
  on("change", ".filters [name=period]", ({ form, value }) => {
    for (const name of ["from", "to"]) form.elements[name].closest(".field").hidden = value !== "custom";
  });
  on("submit", "form.filters", (form) => {
    const unused = [...form.elements].filter((field) => field.closest(".field[hidden]") || !field.value);
    for (const field of unused) field.disabled = true;
    setTimeout(() => unused.forEach((field) => (field.disabled = false)));
  });

  // While figures are being updated, ask again at growing intervals; never reload under the user's hands.
  const PATIENCE_MS = 20000; // with trackers sending all day, an update may always be under way
  let typed = false;
  addEventListener("input", () => (typed = true));
  const busy = () => typed || document.querySelector("main details[open]") || String(getSelection());
  const figures = (page) => [...page.querySelectorAll(".figure-value")].map((each) => each.textContent).join();

  async function awaitFigures(waitMs) {
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    const notice = document.querySelector("[data-updating]");
    if (!notice) return;
    const reply = document.hidden ? null : await fetch(location.href).catch(() => null);
    const page = reply?.ok && new DOMParser().parseFromString(await reply.text(), "text/html");
    const done = page && !page.querySelector("[data-updating]");
    const movedOn = page && waitMs > PATIENCE_MS && figures(page) !== figures(document);
    if ((done || movedOn) && !busy()) location.reload();
    else if (done) notice.firstElementChild.textContent = notice.dataset.updating;
    else awaitFigures(Math.min(waitMs * 1.5, 60000));
  }
  awaitFigures(2000);
})();
