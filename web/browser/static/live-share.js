// Links that carry code. It travels after the #, so no server sees it.

import { element } from "./live-output.js";

const FORM = "#shared=1.";

/** A link to a cell's code, with each change above it on which it depends. */
export function link(sheet, cell) {
  const pieces = cell.lineage.filter((each) => each.edited).map((each) => {
    const { text, near, after } = sheet.describe(each);
    return { key: each.key, text, near, after };
  });
  const bytes = Array.from(new TextEncoder().encode(JSON.stringify(pieces)), (byte) => String.fromCharCode(byte));
  const coded = btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return location.href.split(/[?#]/)[0] + FORM + coded;
}

function decode(fragment) {
  try {
    const coded = fragment.slice(FORM.length).replaceAll("-", "+").replaceAll("_", "/");
    const pieces = JSON.parse(new TextDecoder().decode(Uint8Array.from(atob(coded), (letter) => letter.charCodeAt(0))));
    const sound = pieces.length && pieces.every((piece) => typeof piece.text === "string");
    return fragment.startsWith(FORM) && sound ? pieces : null;
  } catch {
    return null;
  }
}

async function run(pieces, goLive) {
  const page = await goLive();
  if (!page) return false;
  const places = new Map(); // from the sender's cells to the ones that stand for them here
  for (const { key, text, near, after } of pieces) {
    places.set(key, page.sheet.borrow(key, { text, near, after: places.get(after)?.key ?? after }));
  }
  const last = [...places.values()].at(-1);
  last.node.scrollIntoView({ block: "center" });
  page.run(last);
  return true;
}

/** Show the code in the page's address as text, with a button that runs it. */
export function offer(goLive) {
  document.querySelector(".live-offer")?.remove();
  const pieces = decode(location.hash);
  const box = element("div", { className: "live-offer", role: "region", ariaLabel: "Shared code" });
  const close = () => {
    box.remove();
    history.replaceState(null, "", location.pathname + location.search);
  };
  const button = (text, onclick) => element("button", { type: "button", onclick }, text);
  if (pieces) {
    const accept = button("Run the shared code", async () => {
      accept.disabled = true;
      if (await run(pieces, goLive)) close();
      accept.disabled = false;
    });
    box.append(
      element("p", {}, element("strong", {}, "This link carries code that is not the book’s. "),
        "It has not been run. Read it, and run it only if you trust the sender. Your own work stays as it is."),
      ...pieces.map(({ text }) => element("pre", {}, text)), accept, " ");
  } else {
    box.append(element("p", {}, "This link should carry some code, but it is damaged or cut short. Ask the sender for it again."));
  }
  box.append(button("Dismiss", close));
  document.querySelector(".live-launch").after(box);
  box.scrollIntoView({ block: "nearest" });
}
