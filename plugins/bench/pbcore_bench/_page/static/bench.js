// The server reads every number and draws every part. This sends what is typed, and moves the focus.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const shown = () => one("main").dataset;
const controls = (form) => all("input, select, textarea:enabled", form);
const named = (form, name) => form && controls(form).find((control) => control.name === name);
const valuesOf = (list) => Object.fromEntries(list.map((each) => [each.name, each.value]));
const isTyped = (control) => "typed" in control.dataset;

const NO_ANSWER = "No answer from pbcore bench, so this may not be saved. Start it again, open " +
  "its new address, and check the last row.";
const DRAFT = `draft of ${shown().stage}`;

let place = null; // Of the plan's point that is shown.
let entryId = crypto.randomUUID(); // An entry that is sent twice is saved once.
let latestSuggestion = 0;
let isSaving = false;

// Talking to the server

function address(route) {
  const token = new URLSearchParams(location.search).get("token");
  return `/${route}?${new URLSearchParams({ token, stage: shown().stage })}`;
}

async function ask(route, body) {
  const options = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  };
  try {
    const response = await fetch(address(route), options);
    const kind = response.headers.get("Content-Type");
    const { ok, status } = response;
    if (kind.includes("json")) return { ok, status, ...(await response.json()) };
    if (ok) return { ok, file: await response.blob() };
    return { ok, status, message: await response.text() };
  } catch {
    return { ok: false, message: NO_ANSWER };
  }
}

async function save(form, action, body) {
  if (isSaving) return false;
  isSaving = true;
  form.inert = action === "add"; // Keys pressed meanwhile would go into a row that is on its way.
  const focused = document.activeElement;
  const answer = await ask(action, { id: crypto.randomUUID(), revision: shown().revision, ...body });
  isSaving = form.inert = false;
  if (answer.ok) {
    controls(form).forEach((control) => delete control.dataset.typed);
    redraw(answer.html, { movesOn: !["correct", "occasion", "particulars"].includes(action) });
    return true;
  }
  focused.focus();
  if (answer.status === 409) await refresh();
  if (answer.offersCopy && one("#copy")) one("#copy").hidden = false;
  // A page that was drawn anew has new forms, and its dialog is closed.
  const successor = (form.id !== "correct" && one(`#${form.id}`)) || one("#add, #copy");
  complain(form.isConnected ? form : successor, answer);
  return false;
}

async function refresh() {
  const before = shown().revision;
  const answer = await ask("state");
  const isNews = answer.ok && answer.revision !== before && before === shown().revision;
  if (isNews && !isSaving) redraw(answer.html, { movesOn: !controls(one("#entry")).some(isTyped) });
}

// Drawing

function redraw(html, { movesOn }) {
  const unsaved = draft();
  const aim = { place, target: one("#aim-target").value, loads: one("#loads").innerHTML };
  const opened = all("#result details").map((each) => [each.id, each.open]);
  const entry = one("#add") && controls(one("#add"));
  one("#stage").innerHTML = html;
  for (const [id, open] of opened) if (one(`#${id}`)) one(`#${id}`).open = open;
  restore(unsaved);
  if (movesOn) return goTo(nextPlace());
  // The weights are on the piston by now, so the page keeps to the load that it gave.
  showPlace(aim.place);
  one("#aim-target").value = aim.target;
  one("#loads").innerHTML = aim.loads;
  for (const old of entry ?? []) {
    const control = named(one("#add"), old.name);
    if (!control) continue;
    control.value = old.value;
    if ("forecast" in old.dataset) control.placeholder = old.placeholder;
    for (const flag of ["suggested", "forecast"]) if (flag in old.dataset) control.dataset[flag] = "";
  }
  focusNext(one("#add"));
}

const nextPlace = () => (shown().next === "" ? null : Number(shown().next));

function showPlace(wanted) {
  const points = all("#plan-points li");
  place = points[wanted] ? wanted : null;
  const point = points[place]?.dataset;
  points.forEach((each, index) => each.classList.toggle("current", index === place));
  const isDone = points.length && nextPlace() === null;
  one("#where").textContent = point ? `${place + 1} of ${points.length}, series ${point.series}`
    : isDone ? "the plan is complete" : "";
  one("#way").textContent = point ? { up: "↑ rising", down: "↓ falling" }[point.direction] : "";
  return point;
}

function goTo(wanted) {
  const point = showPlace(wanted);
  one("#aim-target").value = point?.target ?? "";
  const direction = named(one("#add"), "direction");
  if (direction && point) direction.value = point.direction;
  return suggest();
}

async function suggest() {
  const form = one("#add");
  const target = one("#aim-target").value.trim();
  const asked = ++latestSuggestion;
  if (!form) return;
  for (const control of controls(form).filter((each) => "suggested" in each.dataset && !isTyped(each))) {
    control.value = "";
  }
  const nominal = named(form, "nominal");
  if (nominal && !isTyped(nominal)) nominal.value = target;
  one("#loads").replaceChildren();
  complain(one("#aim"), {});
  // The operator may type on while the loads are worked out.
  const start = focusNext(form, null, (control) => !target || !control.closest(".load"));
  if (!target || !one(".load", form)) return;
  one("#loads").ariaBusy = "true";
  const numbers = controls(form).filter((each) => each.value.trim() && each.closest(".number"));
  const answer = await ask("suggest", { target, typed: valuesOf(numbers) });
  if (asked !== latestSuggestion) return;
  one("#loads").ariaBusy = "false";
  if (!answer.ok) return complain(one(answer.fields?.target ? "#aim" : "#add"), answer);
  one("#loads").innerHTML = answer.html;
  for (const control of controls(one("#add"))) fill(control, answer);
  if (start && document.activeElement === start && !start.value) focusNext(one("#add"));
}

function fill(control, { filled, hinted, adjusted }) {
  if (control.name in filled && !isTyped(control)) {
    control.value = filled[control.name];
    control.dataset.suggested = "";
  }
  if (adjusted.includes(control.name)) {
    control.placeholder = control.name in hinted ? `about ${hinted[control.name]}` : "0 for none";
    control.dataset.forecast = "";
  }
}

function complain(form, { message, fields = {} }) {
  const rest = Object.entries(fields).filter(([name]) => !named(form, name));
  const notice = one(".notice", form);
  if (notice) notice.textContent = [message, ...rest.map((pair) => pair.join(": "))].join(" ").trim();
  controls(form).forEach((control) => mark(control, fields[control.name]));
  const first = one("[aria-invalid=true]", form);
  if (first?.closest("details")) first.closest("details").open = true;
  first?.focus();
  first?.select?.();
}

function mark(control, message = "") {
  control.ariaInvalid = String(Boolean(message));
  const line = one(".message", control.closest(".field"));
  if (line) line.textContent = message;
}

// What is typed and not yet saved outlives a reload

function draft() {
  const typed = all(":is(#add, #occasion, #particulars) [data-typed]");
  return { id: entryId, place, values: typed.map((control) => [control.id, control.value]) };
}

function restore({ values }) {
  for (const [id, value] of values) {
    const control = document.getElementById(id);
    if (!control) continue;
    control.value = value;
    control.dataset.typed = "";
  }
  sessionStorage.setItem(DRAFT, JSON.stringify(draft()));
}

// The keyboard

const isOpen = (control) =>
  ("needed" in control.dataset || "forecast" in control.dataset) && !control.value.trim();

function focusNext(form, after = null, fits = () => true) {
  const list = form ? controls(form) : [];
  const start = list.indexOf(after) + 1;
  const next = [...list.slice(start), ...list.slice(0, start)].find((each) => isOpen(each) && fits(each));
  (next ?? (after ? null : list[0]))?.focus({ preventScroll: !after });
  return next;
}

async function check(control) {
  const form = control.form;
  const typed = valuesOf(controls(form).filter((each) => each.value.trim()));
  const answer = await ask("check", { typed });
  const message = answer.fields?.[control.name];
  if (message && control.value === typed[control.name]) mark(control, message);
}

const SUBMIT = {
  async add(form) {
    if (focusNext(form, controls(form).at(-1))) return;
    const point = all("#plan-points li")[place]?.dataset.name ?? "";
    if (await save(form, "add", { id: entryId, point, typed: valuesOf(controls(form)) })) {
      entryId = crypto.randomUUID();
    }
  },
  aim() {
    const point = all("#plan-points li")[place]?.dataset;
    if (point?.target !== one("#aim-target").value.trim()) showPlace(null);
    return suggest();
  },
  correct(form, button) {
    const { reason, ...typed } = valuesOf(controls(form));
    const row = Number(one("output", form).value);
    const action = button?.value ?? one("button:not([hidden])", form).value;
    return save(form, action, { row, reason, typed: action === "correct" ? typed : {} });
  },
  copy: (form) => save(form, "copy", {}),
  plan: (form) => save(form, "plan", { typed: valuesOf(controls(form)) }),
  async occasion(form) {
    const isSaved = await save(form, "occasion", { typed: valuesOf(controls(form).filter(isTyped)) });
    if (isSaved) one("#occasion button").focus();
    return isSaved;
  },
  async particulars(form, button) {
    const typed = valuesOf(controls(form).filter(isTyped));
    // A day that is typed but not saved would be missing from the download.
    const occasion = one("#occasion");
    if (controls(occasion).some(isTyped) && !(await SUBMIT.occasion(occasion))) return;
    if (!(await save(one("#particulars"), "particulars", { typed }))) return;
    one("#particulars .primary").focus();
    if (button?.value !== "download") return;
    const answer = await ask("certificate");
    if (!answer.ok) return complain(one("#particulars"), answer);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(answer.file);
    link.download = one("#certificate").dataset.download;
    link.click();
  },
};

function openRow(number) {
  const form = one("#correct");
  const row = one(`#rows tr[data-row="${number}"]`);
  if (!row) return;
  form.reset();
  complain(form, {});
  one("output", form).value = number;
  for (const cell of all("[data-key]", row)) named(form, cell.dataset.key).value = cell.textContent;
  one("[value=leave-out]", form).hidden = row.classList.contains("excluded");
  one("[value=take-back]", form).hidden = !row.classList.contains("excluded");
  one("dialog").showModal();
  const likely = named(form, "reading") ?? named(form, "test.trim");
  const first = likely ?? all(".number input", form).find((control) => control.value);
  first?.focus();
  first?.select();
}

function step(by) {
  const count = all("#plan-points li").length;
  if (count) goTo(((place ?? (by > 0 ? -1 : 0)) + by + count) % count);
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  SUBMIT[event.target.id](event.target, event.submitter);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const isInEntry = target.closest("#add, #aim");
  if (key === "Enter" && target.matches("input, select")) {
    const mayMove = target.form.id !== "aim";
    if (!(mayMove && focusNext(target.form, target))) target.form.requestSubmit();
  } else if (key === "F2" && !one("dialog").open) {
    openRow(one("#rows tr[data-row]")?.dataset.row);
  } else if (isInEntry && (key === "PageUp" || key === "PageDown")) {
    step(key === "PageUp" ? -1 : 1);
  } else {
    return;
  }
  event.preventDefault();
});

document.addEventListener("input", ({ target }) => {
  target.dataset.typed = "";
  mark(target);
  sessionStorage.setItem(DRAFT, JSON.stringify(draft()));
});

document.addEventListener("change", ({ target }) => {
  if (target.closest("#add") && !isSaving) check(target);
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button")?.dataset ?? {};
  if ("correct" in button) openRow(button.correct);
  if ("step" in button) step(Number(button.step));
  if ("close" in button) one("dialog").close();
  if (target.matches("#plan-points li")) goTo(all("#plan-points li").indexOf(target));
});

// Another program may have changed the table while the operator was in it.
window.addEventListener("focus", () => one("dialog").open || refresh());

function start() {
  const unsaved = JSON.parse(sessionStorage.getItem(DRAFT));
  if (!unsaved?.values.length || shown().saved.split(" ").includes(unsaved.id)) return goTo(nextPlace());
  entryId = unsaved.id;
  place = unsaved.place;
  restore(unsaved);
  return goTo(place);
}

start();
