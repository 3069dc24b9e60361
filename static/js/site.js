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
  on("submit", "[data-logout]", () => window.caches?.delete("check")); // the pages that check.js has kept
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

  // Notes that this entry of the tab's history keeps when its page is fetched again.
  const entry = () => `page ${window.navigation?.currentEntry?.key ?? ""} ${location.pathname}`;
  function notes(more) {
    try {
      const kept = { ...JSON.parse(sessionStorage.getItem(entry())), ...more };
      if (more) sessionStorage.setItem(entry(), JSON.stringify(kept));
      return kept;
    } catch {
      return null; // storage is switched off
    }
  }

  // Back may fetch a page again and fill in its old values. Its forms then take their old ids as well, so
  // that the server knows which of them it has saved already.
  const revisited = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const ticketOf = (form) => form.querySelector("[name=submission]");
  const nameOf = (form) => {
    const values = `button[value]${form.closest("td") ? ", [type=hidden]:not([name=submission], [name^=csrf])" : ""}`;
    return [form.getAttribute("action"), ...[...form.querySelectorAll(values)].map((each) => each.value)].join();
  };
  const sentBefore = (revisited && notes()?.sent) || {};
  let last = {};
  addEventListener("pagehide", () => (last = {}));
  addEventListener("keydown", (event) => event.key === "Escape" && (last = {}));
  on("submit", "form[method=post]", (form, event) => {
    // The server copes with a double click. But some answers bring a new cookie, which a second click would lose.
    const renewsCookie = form.querySelector("[type=password], [autocomplete=one-time-code], [name=session]");
    const pause = renewsCookie ? 60000 : 500;
    if (last.button === event.submitter && event.timeStamp - last.at < pause) return event.preventDefault();
    last = { button: event.submitter, at: event.timeStamp };
    const ticket = ticketOf(form);
    if (!ticket || form.closest("#already-saved")) return;
    const [own, unit, zone] = ticket.value.split(":");
    const id = sentBefore[nameOf(form)] ?? own;
    const kept = notes({ sent: { ...notes()?.sent, [nameOf(form)]: id } });
    ticket.value = [id, unit, zone, kept ? "script" : ""].join(":");
  });

  // While the next page is being worked out, this one says so and counts the time. A download has no next page.
  let clock;
  function stopClock() {
    clearInterval(clock);
    document.getElementById("working")?.setAttribute("hidden", "");
  }
  function startClock(event, address) {
    const [notice, began] = [document.getElementById("working"), Date.now()];
    if (!notice || event.defaultPrevented) return;
    stopClock();
    if (/[?&]export=|\/pdf\//.test(address)) return;
    clock = setInterval(() => {
      const seconds = Math.round((Date.now() - began) / 1000);
      notice.firstElementChild.textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
      notice.hidden = false;
    }, 1000);
  }
  addEventListener("submit", (event) =>
    startClock(event, event.submitter?.getAttribute("formaction") ?? event.target.getAttribute("action")));
  addEventListener("click", (event) => {
    const link = event.target.closest?.("nav a:not([href*='#'], [target], [aria-current])");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) startClock(event, link.href);
  });
  addEventListener("pagehide", stopClock);
  addEventListener("keydown", (event) => event.key === "Escape" && stopClock());

  // While figures are being updated, ask again at growing intervals; never reload under the user's hands.
  const PATIENCE_MS = 20000; // with trackers sending all day, an update may always be under way
  let typed = false;
  for (const type of ["input", "submit"]) addEventListener(type, () => (typed = true));
  const refilled = () =>
    revisited && [...document.querySelectorAll("main input, main textarea")].some((box) => box.type === "checkbox" ? box.checked !== box.defaultChecked : box.type !== "radio" && box.value !== box.defaultValue);
  const busy = () =>
    typed || refilled() || String(getSelection()) ||
    document.querySelector("main[data-posted], main details[open], main :is(input, select, textarea):focus");

  // The server sends a message once, so the page carries its own over a reload.
  function reload() {
    const messages = [...document.querySelectorAll("[data-message]")].map((each) => each.outerHTML).join("");
    notes({ messages });
    location.reload();
  }
  on("click", "main:not([data-posted]) [data-updating] a", (_link, event) => {
    event.preventDefault();
    reload();
  });
  addEventListener("DOMContentLoaded", () => {
    const messages = notes()?.messages;
    if (!messages) return;
    document.querySelector(".page-head").insertAdjacentHTML("afterend", messages);
    notes({ messages: "" });
  });

  const figures = (page) => [...page.querySelectorAll(".figure-value")].map((each) => each.textContent).join();

  async function awaitFigures(waitMs) {
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    const notice = document.querySelector("[data-updating]");
    if (!notice) return;
    const reply = document.hidden ? null : await fetch(location.href, { cache: "no-store", headers: { "X-Refresh": "1" } }).catch(() => null);
    const page = reply?.ok && new DOMParser().parseFromString(await reply.text(), "text/html");
    const done = page && !page.querySelector("[data-updating]");
    const movedOn = page && waitMs > PATIENCE_MS && figures(page) !== figures(document);
    if ((done || movedOn) && !busy()) reload();
    else if (done) notice.firstElementChild.textContent = notice.dataset.updating;
    else awaitFigures(Math.min(waitMs * 1.5, 60000));
  }
  awaitFigures(2000);
})();
