// Lets a student check a numerical answer before opening the solution. The right value is the
// one that the solution's own cell computed, through `sargent89.notebook.answer`.
document.addEventListener("DOMContentLoaded", () => {
  const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

  /** Read 0.25, 0,25, 25%, 1/4 or 2.5e-1. Anything else is NaN. */
  function read(text) {
    const plain = text.replace(/\s/g, "").replaceAll("−", "-").replaceAll(",", ".");
    const parts = plain.replace(/%$/, "/100").split("/");
    if (parts.length > 2 || !parts.every((part) => NUMBER.test(part))) return NaN;
    return parts[0] / (parts[1] ?? 1);
  }

  function judge(text, { value, tolerance }) {
    const guess = read(text);
    if (!Number.isFinite(guess)) return ["s89-differs", "Type a number, such as 0.25 or 1/4."];
    const allowed = tolerance * (Math.abs(value) || 1);
    const miss = Math.abs(guess - value);
    if (miss <= allowed) return ["s89-agrees", "✓ Correct."];
    return ["s89-differs", miss <= 5 * allowed ? "Close. Try more digits." : "✗ Not yet. Try again."];
  }

  for (const answer of document.querySelectorAll(".solution .s89-answer")) {
    let exercise = answer.closest(".solution");
    while (exercise && !exercise.matches(".exercise")) exercise = exercise.previousElementSibling;
    if (!exercise) continue;

    const form = document.createElement("form");
    form.className = "s89-check";
    form.innerHTML = `<label><span></span> <input autocomplete="off" size="9"></label>
      <button>Check</button> <span role="status"></span>`;
    form.querySelector("label span").textContent = `${answer.dataset.what}:`;
    const [input, status] = form.querySelectorAll("input, [role=status]");
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      [status.className, status.textContent] = judge(input.value, answer.dataset);
    });
    input.addEventListener("input", () => status.replaceChildren());
    exercise.append(form);
  }
});
