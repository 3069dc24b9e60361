const root = document.getElementById("api");
const dark = matchMedia("(prefers-color-scheme: dark)");
dark.onchange = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.onchange();
// So that the keyboard can scroll a long example or answer.
new MutationObserver(() => root.querySelectorAll("pre.microlight:not([tabindex])").forEach((box) => (box.tabIndex = 0)))
  .observe(root, { childList: true, subtree: true });
SwaggerUIBundle({
  domNode: root,
  url: root.dataset.schema,
  deepLinking: true,
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  filter: true,
  tryItOutEnabled: true,
  // A route's path is a link inside a button, which a screen reader cannot announce. The button does both jobs.
  plugins: [{ wrapComponents: { DeepLink: (Link, { React }) => (props) => React.createElement(Link, { ...props, enabled: false }) } }],
  validatorUrl: null, // the default sends the schema's address to another host
});
