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
