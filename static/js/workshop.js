// The release board refreshes itself, and a job's form grows by a line.
(() => {
  "use strict";

  async function refresh() {
    const board = document.getElementById("board");
    if (document.hidden || board.matches(":has(:active, .edit-row)")) return;
    const page = await fetch(location.href, { cache: "no-store", headers: { "X-Refresh": "1" } })
      .then((reply) => reply.text())
      .then((text) => new DOMParser().parseFromString(text, "text/html"))
      .catch(() => null);
    const fresh = page?.getElementById("board");
    // With the server away or the login expired, the old board stays and says so.
    if (!fresh) board.querySelector("[data-out-of-date]").hidden = false;
    else if (board.querySelector(".edit-row")) return;
    else if (!board.querySelector(":focus-visible")) board.replaceWith(fresh);
    else {
      const controls = (within) => [...within.querySelectorAll("a, button, [tabindex]")];
      const name = (control) => [control.href, control.form?.action, control.value, control.textContent].join();
      const focused = name(document.activeElement);
      board.replaceWith(fresh);
      controls(fresh).find((control) => name(control) === focused)?.focus({ preventScroll: true });
    }
    if (fresh) htmx.process(fresh);
  }
  const seconds = document.getElementById("board")?.dataset.refreshS;
  if (seconds) {
    setInterval(refresh, seconds * 1000);
    document.addEventListener("visibilitychange", refresh);
  }

  // A row has one form at most, and Cancel folds it away.
  document.addEventListener("htmx:beforeRequest", (event) => {
    const next = event.target.closest("[data-edit-row]")?.closest("tr").nextElementSibling;
    if (next?.matches(".edit-row")) event.preventDefault();
  });
  document.addEventListener("htmx:load", ({ target }) => {
    if (target.matches(".edit-row")) target.querySelector(".field input").focus();
  });
  document.addEventListener("click", (event) => {
    const row = event.target.closest("[data-cancel-row]")?.closest(".edit-row");
    if (!row) return;
    event.preventDefault();
    row.previousElementSibling.querySelector("[data-edit-row]").focus();
    row.remove();
  });

  document.querySelector("[data-add-line]")?.addEventListener("click", ({ target }) => {
    const count = target.form.elements["lines-TOTAL_FORMS"];
    const lines = document.getElementById("lines");
    lines.insertAdjacentHTML("beforeend", document.getElementById("new-line").innerHTML.replaceAll("lines-__prefix__", `lines-${count.value++}`));
    lines.lastElementChild.querySelector("select").focus();
  });
  // A part is usually named because it was replaced.
  document.getElementById("lines")?.addEventListener("change", ({ target }) => {
    if (target.matches("select")) target.closest(".line").querySelector("[type=checkbox]").checked = Boolean(target.value);
  });
})();
