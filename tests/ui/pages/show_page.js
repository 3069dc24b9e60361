// Replaces the tab's document. Unlike a navigation it keeps the window, so axe-core and Plotly are compiled
// once: that is a third of the cost.
async ([address, markup, opensMenu]) => {
  for (let timer = setTimeout(() => {}); timer > (window.lastCleared ?? 0); timer--) clearTimeout(timer);
  window.lastCleared = setTimeout(() => {});
  for (const chart of document.querySelectorAll("[data-drawn]")) Plotly.purge(chart);
  const plotlyStyle = document.getElementById("plotly.js-style-global")?.sheet; // added as it loads
  if (plotlyStyle) {
    const kept = new CSSStyleSheet();
    kept.replaceSync([...plotlyStyle.cssRules].map((rule) => rule.cssText).join(""));
    document.adoptedStyleSheets = [kept];
  }
  history.replaceState(null, "", address);
  document.open();
  const loaded = new Promise((resolve) => addEventListener("load", resolve));
  document.write(markup);
  document.close();
  await loaded;
  for (const folded of document.querySelectorAll(opensMenu ? "details" : "main details:not(.choice)")) folded.open = true;
  if (opensMenu) document.querySelector(".menu-button")?.click();
  return document.documentElement.lang;
}
