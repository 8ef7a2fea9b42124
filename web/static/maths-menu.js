// MathJax's menu (zoom, the TeX source, speech) is a third of its weight, so it is fetched at the
// first right-click on a formula, or at once for a reader who has saved settings in it.
(() => {
  let loading;
  const formulas = () => [...document.querySelectorAll("mjx-container")];

  async function load() {
    const { startup } = MathJax;
    await startup.promise;
    const { handlers } = MathJax._.mathjax.mathjax;
    await MathJax.loader.load("ui/menu");
    startup.document.state(0, true); // puts the TeX back
    handlers.unregister(startup.handler);
    handlers.register((startup.handler = startup.getHandler()));
    startup.document = startup.getDocument();
    await startup.document.menu.loadingPromise;
    await MathJax.typesetPromise();
  }

  addEventListener("contextmenu", async (event) => {
    const index = formulas().indexOf(event.target.closest("mjx-container"));
    if (index < 0 || loading) return;
    event.preventDefault();
    await (loading = load());
    formulas()[index].dispatchEvent(new MouseEvent("contextmenu", event));
  });

  addEventListener("load", () => {
    try {
      if (window.MathJax?.loader && localStorage.getItem("MathJax-Menu-Settings")) loading ??= load();
    } catch {} // storage may be blocked
  });
})();
