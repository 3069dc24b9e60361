// Select2 hides the select that a label names, and gives its own box no name.
new MutationObserver(() => {
  for (const box of document.querySelectorAll(".select2-selection:not([data-named])")) {
    const label = box.closest(".field").querySelector("label");
    const value = box.querySelector(".select2-selection__rendered");
    label.id = `${label.htmlFor}_label`;
    for (const each of [box, value]) each.setAttribute("aria-labelledby", label.id);
    box.dataset.named = "";
  }
}).observe(document.querySelector(".record-form"), { childList: true, subtree: true });
