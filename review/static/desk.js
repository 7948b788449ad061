// Highlights, keys and drag-and-drop. Every page also works without them.
const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const keysOf = (text) => (text || "").split(" ").filter(Boolean);

function highlight(element) {
  const wanted = keysOf(element.dataset.shows);
  const places = all("[data-evidence]");
  for (const place of places) {
    place.classList.toggle("on", keysOf(place.dataset.evidence).some((key) => wanted.includes(key)));
  }
  const first = one(".document .on");
  if (!first) return;
  const pane = one(".document").getBoundingClientRect();
  const box = first.getBoundingClientRect();
  if (box.top < pane.top + 40 || box.bottom > pane.bottom - 40) one(".document").scrollBy(0, box.top - pane.top - pane.height / 3);
}

function setUpNotice(form) {
  form.addEventListener("focusin", ({ target }) => {
    const showing = target.closest("[data-shows]");
    if (showing) highlight(showing);
    if (target.id && !["do", "mark"].includes(target.name)) form.elements.focus.value = target.id;
  });
  one(".document").addEventListener("click", ({ target }) => {
    const keys = keysOf(target.dataset.evidence);
    all(".field [data-shows], .finding[data-shows]").find((field) => keysOf(field.dataset.shows).some((key) => keys.includes(key)))?.focus();
  });
  // Another action has other fields. Arrow keys pass through every option, so then the form waits for Tab or Enter.
  for (const type of all('select[name$=".type"]')) {
    const initial = type.value;
    const redraw = () => type.value !== initial && one("#update").click();
    let byKey = false;
    type.addEventListener("pointerdown", () => (byKey = false));
    type.addEventListener("keydown", (event) => {
      byKey = true;
      if (["Tab", "Enter"].includes(event.key) && !event.ctrlKey && type.value !== initial) {
        event.preventDefault();
        redraw();
      }
    });
    type.addEventListener("change", () => byKey || redraw());
  }
  const start =
    one('[aria-invalid="true"]') || one(".clashes input") || document.getElementById(form.elements.focus.value) ||
    (one("#earlier") && one("#effective_date")) || one(".passage.review") || one(".doubted [data-shows]") || one(".finding.review[data-shows]") || one(".field input");
  // A message at the top must stay in view.
  start.focus({ preventScroll: Boolean(one(".message.error, .message.good, .message[role=alert], #left, #earlier")) && !one('[aria-invalid="true"]') });
}

// Edits live only in the form until a decision saves them, so every other way off the page asks first.
function guardEdits(form) {
  const fields = all("[data-saved]");
  // The server tells another spelling from another value, and knows of removed actions, which have no field.
  const cameEdited = keysOf(form.dataset.edited);
  const cameAs = new Map(fields.map((field) => [field, field.value]));
  const isEdited = (field) =>
    field.value === cameAs.get(field) ? cameEdited.includes(field.name) : field.value.trim() !== field.dataset.saved;
  const removed = cameEdited.some((name) => !document.getElementById(name));
  const edited = () => [...fields.filter(isEdited).map((field) => field.labels[0].textContent), ...(removed ? ["Actions"] : [])];
  const unsaved = () => [...edited(), ...(form.elements.comment.value.trim() ? ["Comment"] : [])];
  const show = () => {
    for (const field of fields) field.classList.toggle("edited", isEdited(field));
    one("#edited").hidden = !edited().length;
    one("#edited span").textContent = `Not saved yet: ${edited().join(", ")}.`;
  };
  form.addEventListener("input", show);
  show();

  let leaving = false;
  const ask = (event) => {
    leaving = !unsaved().length || confirm(`Not saved yet: ${unsaved().join(", ")}.\n\nLeave and lose these edits?`);
    if (!leaving) event.preventDefault();
  };
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]:not([download])");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    "discards" in link.dataset ? (leaving = true) : ask(event);
  });
  document.addEventListener("submit", (event) => {
    // Adjust and Undo look after the fields, but would drop a comment.
    const dropsComment = ["adjust", "undo"].includes(event.submitter?.value) && !edited().length;
    event.target !== form || dropsComment ? ask(event) : (leaving = true);
  });
  window.addEventListener("beforeunload", (event) => leaving || !unsaved().length || event.preventDefault());
  window.addEventListener("pageshow", () => {
    leaving = false;
    show();
  });
}

// Figures that were computed from other entries must not look current.
function watchEntries(form) {
  form.addEventListener("input", ({ target }) => {
    if (!one("#stale") || (target.name === "published" && !one("#verdict"))) return;
    one("#stale").hidden = false;
    one("#outcome").classList.add("stale");
  });
}

function setUpUpload(form) {
  const input = form.elements.files;
  const send = () => {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const tooLarge = size > form.dataset.limit - 100000;
    one("#upload-state").textContent = tooLarge
      ? `That is more than ${form.dataset.limit >> 20} MB. Send fewer files at once.`
      : "Reading…";
    if (!tooLarge) form.submit();
  };
  input.addEventListener("change", send);
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      // A book or a prices file that is dropped on the run's form is no circular.
      if (event.target.closest?.("[data-own-drops]")) return document.body.classList.remove("dragging");
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop" && event.dataTransfer.files.length) {
        input.files = event.dataTransfer.files;
        send();
      }
    });
  }
}

function shortcut(event) {
  if ((event.ctrlKey || event.metaKey) && event.key === "Enter") return () => one("#approve")?.click();
  if (event.altKey && !event.ctrlKey && one("#decision")) {
    // Only the passage that has the focus is taught, so that none is taught unseen.
    const teach = () => {
      const button = document.activeElement.closest(".passage")?.querySelector(".teach");
      button ? button.click() : one(".passage.review")?.focus();
    };
    return { KeyR: () => one("#reject").click(), KeyN: () => one("#skip")?.click(), KeyT: teach }[event.code];
  }
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select, textarea")) return null;
  const rows = all("a.row");
  const move = (step) => () => rows[Math.max(0, rows.indexOf(document.activeElement) + step)]?.focus();
  return { "/": () => one("#search").focus(), j: move(1), k: move(-1) }[event.key];
}

document.addEventListener("keydown", (event) => {
  const act = shortcut(event);
  if (!act) return;
  event.preventDefault();
  // A key that is held down must not approve the next notice unseen.
  if (!event.repeat || !one("#decision")) act();
});

// Reading many documents again takes a moment, and a second click would land on the next passage.
document.addEventListener("submit", (event) => {
  if (document.body.classList.contains("busy")) event.preventDefault();
  else if (event.submitter?.name === "mark") document.body.classList.add("busy");
});
window.addEventListener("pageshow", () => document.body.classList.remove("busy"));

if (one("#decision")) setUpNotice(one("#decision"));
if (one("#decision")) guardEdits(one("#decision"));
if (one("#entries")) watchEntries(one("#entries"));
if (one("#upload")) setUpUpload(one("#upload"));
