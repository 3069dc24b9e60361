// Keeps a driver's check on the phone, from the first tap until the server has it.
// The server knows a check that it has seen, so each one is simply sent until it is answered.
(async () => {
  "use strict";
  const RETRY_MS = 15000;
  const GIVE_UP_MS = 180000;
  const DRAFT_KEPT_MS = 12 * 3600 * 1000; // yesterday's ticks must not pass for today's check
  const outbox = document.getElementById("outbox");
  const form = document.getElementById("check");
  const { sender } = outbox.dataset;
  const target = form?.getAttribute("action");
  const draftId = `draft ${sender} ${target}`;

  const finished = (request, event = "onsuccess") =>
    new Promise((resolve, reject) => {
      request[event] = () => resolve(request.result);
      request.onerror = request.onabort = () => reject(request.error);
    });
  const opening = indexedDB.open("checks");
  opening.onupgradeneeded = () => opening.result.createObjectStore("checks", { keyPath: "id" });
  const database = await finished(opening).catch(() => null);
  if (!database) return; // storage is switched off, and the form is sent like any other

  const entries = async () =>
    (await finished(database.transaction("checks").objectStore("checks").getAll())).filter((each) => each.sender === sender);
  function store({ put, remove }) {
    const transaction = database.transaction("checks", "readwrite");
    if (remove) transaction.objectStore("checks").delete(remove);
    if (put) transaction.objectStore("checks").put(put);
    return finished(transaction, "oncomplete");
  }

  // The form

  const copies = new WeakMap(); // a camera's file may be gone by the time that it is sent
  function copyOf(file) {
    if (!copies.has(file)) copies.set(file, file.arrayBuffer().then((bytes) => new File([bytes], file.name, file)));
    return copies.get(file);
  }

  async function entryOfForm(id) {
    const given = [...new FormData(form)].filter(([, value]) => !(value instanceof File) || value.name);
    const values = await Promise.all(given.map(async ([name, value]) => [name, value instanceof File ? await copyOf(value) : value]));
    return { id, sender, target, values, vehicle: form.dataset.vehicle, at: Date.now() };
  }

  function fill({ values, errors }) {
    for (const box of form.querySelectorAll("input:not([type=hidden]), textarea")) {
      const kept = values.filter(([name]) => name === box.name).map(([, value]) => value);
      if (box.type === "radio") box.checked = kept.includes(box.value);
      else if (box.type !== "file") box.value = kept[0] ?? "";
      else box.files = kept.reduce((list, file) => (list.items.add(file), list), new DataTransfer()).files;
    }
    showErrors(errors ?? {});
    setRules();
  }

  function showErrors(errors) {
    form.querySelectorAll(".errorlist").forEach((each) => each.remove());
    for (const [name, texts] of Object.entries(errors)) {
      const said = Object.assign(document.createElement("p"), { className: "errorlist", role: "alert", textContent: texts.join(" ") });
      const box = form.querySelector(`[name="${CSS.escape(name)}"]:not([type=hidden], [type=radio])`);
      if (box) box.after(said);
      else form.prepend(said);
    }
    form.querySelector(".errorlist")?.scrollIntoView({ block: "center" });
  }

  // The server's rules, so that a driver without a connection hears of them at once.
  function setRules() {
    const { description, photos, severity } = form.elements;
    const found = description.value.trim() || form.querySelector("[value=defect]:checked");
    description.required = photos.files.length > 0 || !["", "minor"].includes(severity.value);
    for (const answer of form.querySelectorAll(".answers input")) answer.required = !found;
    for (const box of form.querySelectorAll("[type=file]")) {
      box.disabled = box.closest(".item")?.querySelector("[value=defect]").checked === false;
      box.parentElement.querySelector("[data-clear]").hidden = !box.files.length;
      const tooLarge = [...box.files].some((file) => file.size > form.dataset.mostBytes);
      box.setCustomValidity(tooLarge ? form.dataset.tooLarge : "");
    }
  }

  let turn = Promise.resolve(); // a draft that is still being stored must not follow its own sending
  const inTurn = (work) => (turn = turn.then(work, work));
  let ownId = null; // of the check that this page has queued

  function showForm(shown) {
    form.hidden = !shown;
    document.getElementById("queued").hidden = shown;
  }

  async function takeBack(refused) {
    await store({ remove: refused.id, put: { ...refused, id: draftId, state: "draft", at: Date.now() } });
    ownId = null;
    showForm(true);
    fill(refused);
  }

  async function queue() {
    const id = `check ${Date.now()} ${Math.random()}`;
    try {
      await store({ remove: draftId, put: { ...(await entryOfForm(id)), state: "sending" } });
    } catch {
      return form.submit(); // the phone's storage is full
    }
    ownId = id;
    scrollTo(0, 0);
    sendAll();
  }

  // The outbox

  async function send(entry) {
    const body = new FormData();
    for (const [name, value] of entry.values) body.append(name, value);
    body.set("csrfmiddlewaretoken", document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? ""); // each login has its own
    body.set("sender", sender);
    body.set("day", new Date(entry.at).toISOString().slice(0, 10));
    body.set("waited_s", Math.round((Date.now() - entry.at) / 1000));
    try {
      const reply = await fetch(entry.target, { method: "POST", body, redirect: "manual", signal: AbortSignal.timeout(GIVE_UP_MS) });
      if (reply.type === "opaqueredirect" || reply.status === 403) return { state: "login" };
      if (reply.status === 404) return { state: "gone" };
      if (reply.status === 413) return { state: "refused", errors: { "": [outbox.dataset.tooLarge] } };
      const { next, errors } = await reply.json(); // a hotspot's own page is no answer
      return next ? { state: "sent", next } : { state: errors ? "refused" : "waiting", errors };
    } catch {
      return { state: "waiting" };
    }
  }

  const arrived = [];
  async function showOutbox() {
    const listed = [...arrived, ...(await entries()).filter((each) => each.state !== "draft")];
    outbox.replaceChildren(...listed.map((entry) => {
      const notice = document.getElementById(`outbox-${entry.state}`).content.cloneNode(true);
      const typed = entry.values.filter(([name, value]) => value && /^(description|note-)/.test(name));
      notice.querySelector("strong").textContent = `${entry.vehicle}:`;
      notice.querySelector("[data-open]")?.setAttribute("href", entry.target);
      notice.querySelector("[data-typed]")?.append(typed.map(([, value]) => value).join("; "));
      notice.querySelector("[data-discard]")?.addEventListener("click", ({ target: button }) => {
        if (confirm(button.dataset.discard)) store({ remove: entry.id }).then(showOutbox);
      });
      return notice;
    }));
  }

  let sending = false;
  let asked = false;
  async function sendAll() {
    asked = true;
    await showOutbox();
    if (sending) return;
    sending = true;
    let onward = null;
    try {
      while (asked) {
        asked = false;
        for (const entry of (await entries()).filter((each) => ["sending", "waiting", "login"].includes(each.state))) {
          const answered = { ...entry, ...(await send(entry)) };
          if (answered.state === "sent") {
            await store({ remove: entry.id });
            arrived.push(answered);
            if (entry.id === ownId || !form) onward = answered.next;
          } else if (answered.state === "refused" && entry.id === ownId) await takeBack(answered);
          else if (answered.state !== entry.state) await store({ put: answered });
        }
      }
    } finally {
      sending = false;
    }
    if (onward) location.assign(onward);
    else await showOutbox();
  }

  // Copies for the service worker, which a browser allows only over HTTPS and on localhost.
  async function keepPage() {
    await navigator.serviceWorker.register(outbox.dataset.worker);
    const parts = [...document.querySelectorAll("script[src], link[href], img[src]")].map((each) => each.src || each.href);
    const cache = await caches.open("check");
    await cache.addAll([...new Set(parts)]);
    for (const address of new Set([location.href, form?.action ?? location.href])) {
      const page = await fetch(address, { headers: { "X-Refresh": "1" }, redirect: "error" });
      if (page.ok) await cache.put(address, page);
    }
  }

  if (form) {
    for (const box of form.querySelectorAll("[type=file]")) { // a phone's own picker cannot choose nothing
      box.after(document.getElementById("clear-photos").content.cloneNode(true));
      box.nextElementSibling.addEventListener("click", () => {
        box.value = "";
        box.dispatchEvent(new Event("input", { bubbles: true }));
      });
    }
    form.addEventListener("input", () => {
      setRules();
      inTurn(async () => form.hidden || store({ put: { ...(await entryOfForm(draftId)), state: "draft" } })).catch(() => {});
    });
    // On the window, so that site.js has given the form its id.
    addEventListener("submit", (event) => {
      if (event.target !== form || event.defaultPrevented) return;
      event.preventDefault();
      if (form.hidden) return;
      showForm(false);
      inTurn(queue);
    });
    addEventListener("pageshow", ({ persisted }) => persisted && form.hidden && location.reload());
    setRules();
    const own = (await entries()).filter((each) => each.target === target);
    const refused = own.find((each) => each.state === "refused");
    const draft = own.find((each) => each.state === "draft" && (each.errors || Date.now() - each.at < DRAFT_KEPT_MS));
    if (refused) await takeBack(refused);
    else if (draft && !document.querySelector("main[data-posted]")) fill(draft);
  }
  addEventListener("online", sendAll);
  document.addEventListener("visibilitychange", () => document.hidden || sendAll());
  setInterval(sendAll, RETRY_MS);
  sendAll();
  if (isSecureContext) keepPage().catch(() => {}); // without a connection, the earlier copies stay
})();
