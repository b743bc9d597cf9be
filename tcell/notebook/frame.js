// The browser's half of _frame.py. It watches the controls itself, so a result is marked as out of
// date at once, even while the kernel is busy.

const SETTLED_MS = 250; // without a change, after which a drag counts as over
const BYSTANDER_MS = 1000; // the longest that a frame yields to the explorer in the reader's hand
const RETRY_MS = 100; // a control's newest value may still be on its way to the kernel
const LEAST_BOX = 0.01; // of the picture; anything smaller is a click

function add(parent, tag, name, text = "") {
  const child = Object.assign(document.createElement(tag), { className: `tcell-${name}` });
  child.textContent = text;
  return parent.appendChild(child);
}

function build(el, plan) {
  el.classList.add("tcell-frame");
  el.setAttribute("role", "group");
  el.setAttribute("aria-label", plan.heading);
  const error = add(el, "div", "error");
  error.setAttribute("role", "alert");
  const result = add(el, "div", "result");
  const picture = add(result, "div", "picture");
  if (plan.size) {
    picture.style.setProperty("--width", `${plan.size[0]}px`);
    picture.style.setProperty("--aspect", plan.size[0] / plan.size[1]);
  }
  const parts = {
    error,
    result,
    picture,
    image: Object.assign(add(picture, "img", "image"), { draggable: false }),
    box: add(picture, "div", "box"),
    readout: add(picture, "div", "readout"),
    table: add(result, "div", "table"),
    words: add(result, "div", "words"),
  };
  const bar = add(el, "div", "bar");
  parts.save = add(bar, "button", "save", plan.button);
  parts.unzoom = add(bar, "button", "unzoom", "Zoom out");
  for (const button of [parts.save, parts.unzoom]) button.classList.add("jupyter-button");
  add(bar, "span", "updating", "Updating…");
  parts.status = add(bar, "span", "status");
  parts.status.setAttribute("role", "status");
  picture.hidden = !plan.size;
  return parts;
}

async function paint(parts, plan, content) {
  if (content.png) {
    const next = new Image();
    next.src = URL.createObjectURL(new Blob([content.png], { type: "image/png" }));
    await next.decode().catch(() => {});
    URL.revokeObjectURL(parts.image.src);
    parts.image.src = next.src;
    parts.image.alt = `${plan.heading}. ${content.caption}`;
  }
  parts.error.textContent = content.error ?? "";
  // The result keeps its place, so that the page does not jump during a drag.
  parts.result.style.visibility = content.error ? "hidden" : "";
  parts.save.disabled = Boolean(content.error);
  parts.unzoom.hidden = !content.zoomed;
  if (content.error) return;
  parts.table.innerHTML = content.html ?? ""; // Python has escaped all its text
  parts.words.replaceChildren();
  add(parts.words, "div", "caption", content.caption);
  for (const text of content.cautions ?? []) add(parts.words, "div", "caution", `Caution: ${text}`);
}

// Points are fractions of the picture, from its lower left corner.
function followPointer({ image, box, readout }, model, zoom) {
  let corner = null, waiting = false, unsent = null, inside = false;
  const place = (event) => {
    const { left, bottom, width, height } = image.getBoundingClientRect();
    return [(event.clientX - left) / width, (bottom - event.clientY) / height];
  };
  const ask = () => {
    if (waiting || !unsent) return;
    model.send({ want: "readout", point: unsent });
    [waiting, unsent] = [true, null];
  };
  image.onpointerdown = (event) => {
    if (event.button !== 0 || event.pointerType === "touch") return;
    corner = place(event);
    image.setPointerCapture(event.pointerId);
  };
  image.onpointermove = (event) => {
    const point = (unsent = place(event));
    inside = true;
    readout.classList.toggle("tcell-above", point[1] < 0.5);
    ask();
    if (!corner) return;
    const [left, bottom] = point.map((at, i) => `${100 * Math.min(at, corner[i])}%`);
    const [width, height] = point.map((at, i) => `${100 * Math.abs(at - corner[i])}%`);
    Object.assign(box.style, { display: "block", left, bottom, width, height });
  };
  image.onpointerup = (event) => {
    const [from, to] = [corner, place(event)];
    [corner, box.style.display] = [null, "none"];
    if (from && to.every((at, i) => Math.abs(at - from[i]) > LEAST_BOX)) zoom([from, to]);
  };
  image.onpointerleave = () => ([inside, unsent, readout.textContent] = [false, null, ""]);
  image.ondblclick = () => zoom([]);
  return (words) => {
    [waiting, readout.textContent] = [false, inside ? words : ""];
    ask();
  };
}

async function render({ model, el }) {
  const plan = model.get("plan");
  const parts = build(el, plan);
  const watched = await Promise.all(
    plan.watched.map(async ([id, trait]) => [await model.widget_manager.get_model(id), trait]),
  );
  const present = () => JSON.stringify(watched.map(([control, trait]) => control.get(trait)));
  let shown = {}, seen, asked, zoom, timer, dimmer, painted = Promise.resolve();
  let visible = false, waiting = false, saveWanted = false, changedAt = 0, answeredAt = 0;

  function scaleWanted(settled) {
    const pixels = parts.image.clientWidth * devicePixelRatio;
    return settled && plan.size && pixels > plan.pixels ? 2 : 1;
  }

  function undim() {
    clearTimeout(dimmer);
    dimmer = undefined;
    el.classList.remove("tcell-dim");
  }

  function review() {
    clearTimeout(timer);
    const now = performance.now(), stale = seen !== present();
    if (stale && el.dataset.stale !== "true") answeredAt = now;
    el.dataset.stale = stale;
    // Frames that keep coming are not dimmed, or a drag would flicker.
    if (stale) dimmer ??= setTimeout(() => el.classList.add("tcell-dim"), visible ? 350 : 0);
    else undim();
    if (waiting || !(visible || saveWanted)) return;

    const settled = now - changedAt > SETTLED_MS;
    const inHand = globalThis.tcellInHand?.contains(el);
    const myTurn = settled || inHand || now - answeredAt > BYSTANDER_MS;
    const isRetry = stale && asked === present() && now - answeredAt < RETRY_MS;
    const blurred = !shown.error && (shown.scale ?? 1) < scaleWanted(settled);
    if (saveWanted && !stale) {
      saveWanted = false;
      model.send({ want: "save" });
    }
    if (zoom || blurred || (stale && myTurn && !isRetry)) {
      model.send({ want: "content", scale: scaleWanted(settled), zoom });
      [waiting, asked, zoom] = [true, present(), undefined];
    } else if (stale || !settled) {
      timer = setTimeout(review, 50);
    }
  }

  function changed() {
    changedAt = performance.now();
    parts.status.textContent = parts.readout.textContent = "";
    // The control sends its value to the kernel first.
    queueMicrotask(review);
  }

  function answered() {
    const [content, answer] = [model.get("content"), model.get("answer")];
    painted = painted.then(async () => {
      if (content !== shown) {
        await paint(parts, plan, content);
        undim();
      }
      [shown, seen, waiting] = [content, JSON.stringify(answer.seen), false];
      answeredAt = performance.now();
      review();
    });
  }

  const zoomTo = (corners) => ((zoom = corners), review());
  const showReadout = followPointer(parts, model, zoomTo);
  parts.unzoom.onclick = () => zoomTo([]);
  parts.save.onclick = () => {
    [saveWanted, parts.status.textContent] = [true, "Writing…"];
    review();
  };
  const heard = ({ answers, words }) =>
    answers === "save" ? (parts.status.textContent = words) : showReadout(words);
  const noteHand = ({ target }) => (globalThis.tcellInHand = target.closest?.(".tcell-explorer"));
  const screen = new IntersectionObserver((entries) => {
    visible = entries.at(-1).isIntersecting;
    review();
  });

  answered();
  await painted;
  screen.observe(el);
  model.on("change:answer", answered);
  model.on("msg:custom", heard);
  for (const [control, trait] of watched) control.on(`change:${trait}`, changed);
  for (const kind of ["pointerdown", "keydown"]) document.addEventListener(kind, noteHand, true);
  return () => {
    clearTimeout(timer);
    screen.disconnect();
    model.off("change:answer", answered);
    model.off("msg:custom", heard);
    for (const [control, trait] of watched) control.off(`change:${trait}`, changed);
    for (const kind of ["pointerdown", "keydown"]) document.removeEventListener(kind, noteHand, true);
  };
}

export default { render };
