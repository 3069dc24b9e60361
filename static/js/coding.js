// Suggests a job's system and parts while its text is typed. Nothing is filled in unasked.
(() => {
  "use strict";
  const PAUSE_MS = 300;
  const MOST_CHARACTERS = 300;
  const box = document.getElementById("suggested-codes");
  const notice = box.querySelector("p");
  const form = box.closest("form");
  const texts = ["description", "cause"].map((name) => form.elements[name]).filter(Boolean);
  const lines = () => [...form.querySelectorAll("#lines .line")];
  const field = (line, name) => line.querySelector(`[name$="-${name}"]`);
  let timer, latest, offered;

  // What someone has chosen already is not offered again.
  function offer(found) {
    const takesParts = form.querySelector("#lines") && !lines().some((line) => field(line, "part").value);
    const parts = takesParts ? found.parts.filter((part) => part.replaced || form.elements.system) : [];
    const system = form.elements.system?.value === "" ? found.system : "";
    offered = { system, parts };
    notice.hidden = !system && !parts.length;
    notice.querySelector("strong").textContent = [system, ...parts.map((part) => part.label)].filter(Boolean).join(" · ");
    notice.querySelector("[data-confident]").hidden = !found.confident;
    notice.querySelector("[data-doubtful]").hidden = found.confident;
  }

  async function ask() {
    const query = new URLSearchParams(texts.map((text) => [text.name, text.value.slice(0, MOST_CHARACTERS)]));
    latest = query;
    const found = await fetch(`${box.dataset.url}?${query}`)
      .then((reply) => reply.json())
      .catch(() => null);
    if (latest === query) offer(found ?? { system: "", parts: [] });
  }

  function fill(part) {
    const isFree = (line) => !field(line, "part").value;
    if (!lines().some(isFree)) form.querySelector("[data-add-line]").click();
    const line = lines().find(isFree);
    const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
    const select = field(line, "part");
    const known = [...select.options].find((option) => letters(option.text) === letters(part.component + part.position));
    select.value = known?.value ?? "other";
    if (!known) for (const name of ["component", "position"]) field(line, name).value = part[name];
    field(line, "replaced").checked = part.replaced;
  }

  for (const text of texts) {
    text.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(ask, PAUSE_MS);
    });
  }
  notice.querySelector("button").addEventListener("click", () => {
    if (offered.system) form.elements.system.value ||= offered.system;
    offered.parts.forEach(fill);
    notice.hidden = true;
  });
  if (texts.some((text) => text.value)) ask();
})();
