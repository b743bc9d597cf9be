// The browser's half of _bar.py.

const PLACING_MS = 500;

// The cell that makes the Book comes after the parameters, often screens below the Start button.
// So the bar stands under the notebook's title, and in its own output only if there is none.
// Above the title, JupyterLab's toolbar for the cell would cover its buttons.
function place(bar, el) {
  const notebook = el.closest(".jp-Notebook");
  const text = notebook?.querySelector(".jp-RenderedMarkdown:has(.tcell-live)");
  if (text && bar.parentNode !== text) text.firstElementChild.after(bar);
  else if (!bar.isConnected && el.isConnected) el.append(bar);
}

async function render({ model, el, host, signal }) {
  const mailbox = await modelOf(model.get("plan").mailbox, { host, signal });
  const ask = asker(mailbox, signal);
  const bar = add(el, "div", "notebook-bar");
  bar.setAttribute("role", "region");
  bar.setAttribute("aria-label", "The notebook's values");
  const text = add(bar, "div", "notebook-words");
  const onward = addButton(bar, "onward", "To the controls");
  const reset = addButton(bar, "reset-all", "Reset the notebook to its defaults");
  const undo = addButton(bar, "undo", "Undo the reset");
  onward.onclick = () =>
    el.closest(".jp-Notebook")?.querySelector(".tcell-explorer:has(.tcell-control)")?.scrollIntoView();
  reset.onclick = () => ask({ want: "reset" });
  undo.onclick = () => ask({ want: "undo" });
  bar.ondblclick = (event) => event.stopPropagation(); // or it would open the text for editing

  function paint() {
    const content = mailbox.get("posted");
    text.replaceChildren();
    add(text, "b", "notebook-heading", content.heading);
    text.append(` ${content.words}`);
    for (const caution of content.cautions) add(text, "div", "notebook-caution", caution);
    reset.disabled = !content.can_reset;
    undo.hidden = !content.can_undo;
  }

  paint();
  mailbox.on("change:posted", paint);
  place(bar, el);
  const placing = setInterval(place, PLACING_MS, bar, el);
  return () => {
    clearInterval(placing);
    bar.remove();
  };
}

export default { render };
