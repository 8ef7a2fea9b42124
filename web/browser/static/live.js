// The button that makes a page live, and the bar that reports on it. The rest loads on the click.

(() => {
  const page = new URL("live-page.js", document.currentScript.src).href;

  class Bar {
    constructor(node) {
      this.node = node;
      this.meter = node.querySelector("progress");
    }
    part(name) {
      return this.node.querySelector(`.live-${name}`);
    }
    on(name, action) {
      this.part(name).onclick = action;
    }
    get state() {
      return this.node.dataset.state;
    }
    get follow() {
      return this.part("follow input").checked;
    }
    /** `state` is loading, ready, busy, error (in a cell) or failed (to load). */
    say(state, message, share) {
      this.node.hidden = false;
      this.node.dataset.state = state;
      this.part("message").textContent = message;
      this.progress(share);
    }
    progress(share, detail = "") {
      if (share === undefined) this.meter.removeAttribute("value");
      else this.meter.value = share;
      this.part("detail").textContent = detail;
    }
    fail(error) {
      const advice = location.protocol === "file:"
        ? "Browsers do not run it from a file. Run “python -m http.server” in the site’s folder, and open the address that it prints."
        : "Check your connection and try again. If that fails, reload the page, or download the notebook and run it on your own computer.";
      this.say("failed", `Python could not start (${error.message}). ${advice}`);
    }
  }

  addEventListener("DOMContentLoaded", () => {
    const bar = new Bar(document.body.appendChild(document.querySelector(".live-bar")));
    const button = document.querySelector(".live-start");
    const sources = JSON.parse(document.getElementById("live-sources").textContent);

    async function start() {
      button.disabled = true;
      button.lastChild.textContent = "This page is live";
      bar.say("loading", "Loading the editor…", 0.03);
      bar.node.inert = true;
      try {
        await (await import(page)).goLive(bar, sources);
      } catch (error) {
        bar.on("retry", start);
        bar.fail(error);
      }
      bar.node.inert = false;
    }
    button.onclick = start;
  });
})();
