// The form that submits a task, pasted or as files.

import { post } from "./api.js";
import { draw, h } from "./dom.js";
import { counted } from "./format.js";
import { named, notice } from "./parts.js";

/** The task is read again once the typing has paused for this long. */
const PAUSE_MS = 300;

const understood = ({ name, items, lines, notes }) =>
  h(
    "div",
    null,
    h("p", null, named(name), ` is read as ${counted(items, "item")}:`),
    h("pre", null, lines.join("\n")),
    notes.map((note) => h("p.muted", null, named(note))),
  );

/** `submitted` is called with each `{ job, notes }`, and `finished` with the ids once none was refused. */
export function startForm(submitted, finished) {
  const dialog = document.querySelector("dialog");
  const form = dialog.querySelector("form");
  const { text, chooser, send } = form.elements;
  let files = [];
  let pause;
  let edits = 0;

  // A file is sent as its bytes, so that the coordinator decodes it as the command line would.
  function setFiles(chosen, errors = []) {
    files = [...chosen];
    text.hidden = text.disabled = files.length > 0;
    const remove = (file) => () => {
      setFiles(files.filter((other) => other !== file));
      (files.length > 0 ? send : text).focus();
    };
    const entry = (file) =>
      h("li", null, named(file.name), h("button", { type: "button", "aria-label": `Remove ${file.name}`, onclick: remove(file) }, "Remove"));
    draw(form.querySelector(".files"), files.map(entry));
    draw(form.querySelector("[role=alert]"), errors.map((error) => notice("bad", named(error))));
    preview();
  }

  /** Shows how the task is read. A reading that a later edit has overtaken is dropped. */
  function preview(wanted = true) {
    const edit = ++edits;
    const show = (views) => edit === edits && draw(form.querySelector(".preview"), views);
    clearTimeout(pause);
    if (!wanted || (files.length === 0 && text.value.trim() === "")) {
      show([]);
      return;
    }
    pause = setTimeout(async () => {
      const views = [];
      for (const file of files.length > 0 ? files : [null]) {
        if (edit !== edits) return;
        views.push(await upload("api/read", file).then(understood, (error) => notice("bad", named(error.message))));
      }
      show(views);
    }, PAUSE_MS);
  }

  async function upload(path, file) {
    const query = new URLSearchParams([...new FormData(form)].filter(([name, value]) => name !== "text" && value !== ""));
    if (file) query.set("file", file.name);
    // One byte over the limit is enough to be refused, with the command line's message.
    const body = (file ?? new Blob([text.value])).slice(0, Number(form.dataset.mostBytes) + 1);
    const bytes = await body.arrayBuffer().catch(() => {
      throw new Error(`${file.name}: cannot be read. If it has changed, choose it again.`);
    });
    return post(`${path}?${query}`, bytes);
  }

  async function sendOne(file) {
    const outcome = await upload("api/jobs", file);
    submitted(outcome);
    return outcome.job;
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    const [ids, refused, errors] = [[], [], []];
    for (const file of files.length > 0 ? files : [null]) {
      try {
        ids.push(await sendOne(file));
      } catch (error) {
        if (file) refused.push(file);
        errors.push(error.message);
      }
    }
    form.ariaBusy = "false";
    setFiles(refused, errors);
    preview(false);
    if (errors.length > 0) return;
    dialog.close();
    finished(ids);
  };

  form.oninput = () => {
    draw(form.querySelector("[role=alert]"), []);
    preview();
  };

  function open() {
    if (!dialog.open) dialog.showModal();
    preview();
  }
  document.querySelector("#new-task").onclick = open;
  form.elements.close.onclick = () => dialog.close();
  form.elements.choose.onclick = () => chooser.click();
  chooser.onchange = () => {
    setFiles(chooser.files);
    chooser.value = "";
  };
  addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length === 0) return;
    event.preventDefault();
    setFiles(event.dataTransfer.files);
    open();
    send.focus();
  });
}
