// The browser's half of _mailbox.py, and what the frame and the bar share. It is put before each.

const FIRST_REPEAT_MS = 3000; // without a reply, after which a request may have been lost
const LONGEST_REPEAT_MS = 20000;

function add(parent, tag, name, text = "") {
  const child = Object.assign(document.createElement(tag), { className: `tcell-${name}` });
  child.textContent = text;
  return parent.appendChild(child);
}

function addButton(parent, name, text) {
  const button = add(parent, "button", name, text);
  button.classList.add("jupyter-button");
  return button;
}

// After a reconnection a model may come later than the two seconds that ipywidgets waits for it.
async function modelOf(reference, { host, signal }) {
  for (;;) {
    try {
      return await host.getModel(reference);
    } catch {
      signal.throwIfAborted();
      await new Promise((resolve) => setTimeout(resolve, 500));
    }
  }
}

// Gives a function that sends a request, again and again if it must, and resolves with the reply.
function asker(mailbox, signal) {
  const view = Math.random().toString(36).slice(2), unanswered = new Map();
  let count = 0;
  mailbox.on("msg:custom", ({ id, reply }) => {
    unanswered.get(id)?.(reply);
    unanswered.delete(id);
  });
  return (request) =>
    new Promise((resolve) => {
      const id = `${view}-${++count}`;
      const send = (wait) => {
        if (signal.aborted || !unanswered.has(id)) return;
        setTimeout(send, wait, Math.min(2 * wait, LONGEST_REPEAT_MS));
        mailbox.send({ ...request, id });
      };
      unanswered.set(id, resolve);
      send(FIRST_REPEAT_MS);
    });
}
