// Tonight's form. It also works without this: files are then sent with Run, or with Enter.
function setUpEvening(form) {
  form.classList.add("scripted");
  const pickers = all('#evening [type="file"]');
  const send = () => {
    const size = pickers.reduce((sum, picker) => sum + (picker.files[0]?.size || 0), 0);
    one("#too-large").hidden = size < form.dataset.limit - 100000;
    if (one("#too-large").hidden) form.requestSubmit(one("#keep"));
    else for (const picker of pickers) picker.value = "";
  };
  for (const picker of pickers) picker.addEventListener("change", send);

  // A drop beside a file's field is refused: the browser would open the file in place of the desk.
  for (const name of ["dragover", "drop"]) {
    form.addEventListener(name, (event) => {
      const zone = event.target.closest("[data-own-drops]");
      if (!zone || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const picker = event.target.closest(".file")?.querySelector('[type="file"]') || form.elements[zone.dataset.ownDrops];
      if (!picker) event.dataTransfer.dropEffect = "none";
      else if (name === "drop" && event.dataTransfer.files.length === 1) {
        picker.files = event.dataTransfer.files;
        send();
      }
    });
  }

  form.addEventListener("input", ({ target }) => {
    target.parentElement.querySelector(".source")?.remove();
    if (one("#changed") && target.name !== "reviewer") one("#changed").hidden = false;
  });
  form.addEventListener("submit", ({ submitter }) => {
    if (submitter?.id !== "run" || document.body.classList.contains("busy")) return;
    // After the page's own listener, which refuses a post while it is busy.
    setTimeout(() => document.body.classList.add("busy"));
    submitter.textContent = "Running…";
  });
  window.addEventListener("pageshow", () => (one("#run").textContent = "Run"));
  one('.price [aria-invalid="true"]')?.focus();
}

// The desk keeps what was sent. What was only typed is kept in this tab, for as long as the desk's value stays the same.
function keepTyped(form) {
  const key = `kapma ${form.dataset.day}`;
  let typed = JSON.parse(sessionStorage.getItem(key) || "{}");
  form.addEventListener("input", ({ target }) => {
    if (!("draft" in target.dataset)) return;
    typed[target.name] = { over: target.defaultValue, text: target.value };
    sessionStorage.setItem(key, JSON.stringify(typed));
  });
  for (const field of all("[data-draft]")) {
    if (typed[field.name]?.over !== field.defaultValue) continue;
    field.value = typed[field.name].text;
    field.closest("details")?.setAttribute("open", "");
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  form.addEventListener("submit", () => {
    typed = {};
    sessionStorage.removeItem(key);
  });
}

// A date that is being typed passes through other dates, so then the page waits for Enter.
function setUpDay(form) {
  const field = form.elements.on;
  let byKey = false;
  field.addEventListener("pointerdown", () => (byKey = false));
  field.addEventListener("keydown", ({ key }) => (key === "Enter" ? form.requestSubmit() : (byKey = true)));
  field.addEventListener("change", () => byKey || form.requestSubmit());
}

if (one("#evening")) setUpEvening(one("#evening"));
if (one("#evening")) keepTyped(one("#evening"));
if (one("#day")) setUpDay(one("#day"));
