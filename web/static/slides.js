// Starts the deck once its maths is typeset, since that decides the size of each slide.
window.MathJax = {
  tex: { inlineMath: [["$", "$"]] },
  chtml: { matchFontHeight: false, scale: 1.08 },
  startup: {
    pageReady: async () => {
      await MathJax.startup.defaultPageReady();
      await Reveal.initialize({
        width: 1280, height: 720, margin: 0, center: false, hash: true, transition: "none",
        slideNumber: "c/t", controlsTutorial: false, scrollActivationWidth: null,
        pdfSeparateFragments: false, pdfMaxPagesPerSlide: 1, plugins: [RevealNotes],
      });
    },
  },
};

// A presenter's clicker sends these keys, and must turn the slide even from inside the explorer.
document.addEventListener("keydown", ({ key }) => {
  if (key === "PageDown" || key === "PageUp") document.activeElement.blur();
}, true);

// Space presses a focused button, and must not also turn the slide.
document.addEventListener("keydown", (event) => {
  if (event.key === " " && event.target.matches(".s89-explorer button")) event.stopPropagation();
}, true);

// The speaker view holds copies of the deck in frames. Each tells the projector's window when its
// explorer changes, and the projector tells them all. Messages work from the disk too.
(() => {
  const explorers = [...document.querySelectorAll(".s89-explorer")];
  const projector = window.parent !== window && new URLSearchParams(location.search).has("receiver") && parent.opener;
  const copies = new Set(projector ? [projector] : []);
  const send = (target, news) => target.postMessage(JSON.stringify({ namespace: "s89-explorer", ...news }), "*");
  const tell = (targets) => targets.forEach((target) => send(target, { settings: explorers.map((e) => e.settings()) }));

  addEventListener("message", ({ data, source, origin }) => {
    if (origin !== window.origin || typeof data !== "string" || !data.includes('"s89-explorer"')) return;
    const { namespace, settings } = JSON.parse(data);
    if (namespace !== "s89-explorer") return;
    copies.add(source);
    if (!settings) return tell([source]); // a new copy asks
    explorers.forEach((explorer, i) => explorer.show(settings[i]));
    if (!projector) tell([...copies].filter((copy) => copy !== source));
  });
  explorers.forEach((explorer) => explorer.addEventListener("s89-change", () => tell(copies)));
  if (projector) send(projector, {});
})();
