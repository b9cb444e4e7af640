// What the pages do beyond links and forms. Everything that they show is made on the server.
"use strict";

const $ = (selector) => document.querySelector(selector);
const GONE = "The workbench does not answer. Start it again, and reload this page. Your saved work is in its folder.";

function announce(text) {
  $("#notice").textContent = text;
  $("#notice").hidden = !text;
}

// Make `old` like `fresh` in place, which keeps the focus, the scrolling and whatever the user is typing.
function morph(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = fresh.nodeValue);
  const { value, checked } = fresh;
  if (old.open) fresh.setAttribute("open", "");
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const name of fresh.getAttributeNames()) {
    if (old.getAttribute(name) !== fresh.getAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
  }
  morphChildren(old, fresh);
  if (!old.matches("input, select") || old.isBeingTyped) return;
  if (old.type === "checkbox" || old.type === "radio") old.checked = checked;
  else old.value = value;
}

function morphChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((child) => child.id));
  const kept = new Map([...old.children].filter((child) => child.id && ids.has(child.id)).map((child) => [child.id, child]));
  let next = old.firstChild;
  const dropUntil = (end) => {
    while (next !== end) {
      const dropped = next;
      next = next.nextSibling;
      dropped.remove();
    }
  };
  for (const child of wanted) {
    if (kept.get(child.id)?.parentNode === old) dropUntil(kept.get(child.id));
    if (!next || (kept.has(next.id) && next.id !== child.id)) {
      old.insertBefore(child, next);
      continue;
    }
    const current = next;
    next = next.nextSibling;
    morph(current, child);
  }
  dropUntil(null);
}

// The sheet's page: each change is saved at once, in order, and the page is redrawn after the last.
let saving = Promise.resolve();
let unsaved = 0;
const refused = new Map(); // typed values that the server would not take, by their fields' names

function save(field, value) {
  unsaved += 1;
  $("main").setAttribute("aria-busy", "true");
  saving = saving
    .then(async () => {
      let fresh = await send(field, value);
      // A refused value stays on the page with its error until it is mended, and does not go back in silence.
      for (const [other, typed] of [...refused]) if (other !== field) fresh = await send(other, typed);
      if (unsaved === 1) morphChildren($("main"), fresh);
      announce("");
    })
    .catch(() => announce(GONE))
    .finally(() => {
      unsaved -= 1;
      if (!unsaved) $("main").removeAttribute("aria-busy");
    });
}

async function send(field, value) {
  const answer = await fetch(location.pathname + location.search, { method: "POST", body: new URLSearchParams({ field, value }) });
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  refused.delete(field);
  if (!answer.ok && fresh.getElementsByName(field)[0]?.type === "text") refused.set(field, value);
  return fresh.querySelector("main");
}

document.addEventListener("input", ({ target }) => (target.isBeingTyped ||= target.type === "text"));

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") return sendFile(target);
  if (!target.closest("[data-saves]")) return;
  if (target.isSteppedThrough) return void (target.isBeingTyped = true);
  target.isBeingTyped = false;
  save(target.name, target.type === "checkbox" ? (target.checked ? "yes" : "") : target.value);
});

// The arrow keys change a closed menu at every step. Only the entry on which the user stops is meant.
function settle(menu) {
  menu.isSteppedThrough = false;
  if (menu.isBeingTyped) menu.dispatchEvent(new Event("change", { bubbles: true }));
}
document.addEventListener("keydown", ({ target, key, altKey }) => {
  if (!target.matches("[data-saves] select")) return;
  if (key === "Enter" || key === " " || altKey) settle(target);
  else target.isSteppedThrough = true;
});
for (const kind of ["focusout", "pointerdown"]) {
  document.addEventListener(kind, ({ target }) => target.matches?.("[data-saves] select") && settle(target));
}

document.addEventListener("click", async ({ target }) => {
  const shortcut = target.closest("[data-field]");
  if (shortcut?.dataset.field === "reset") refused.clear();
  if (shortcut) save(shortcut.dataset.field, shortcut.dataset.value);
  if (target.matches("[data-copies]")) {
    await navigator.clipboard.writeText(target.previousElementSibling.textContent);
    target.textContent = "Copied";
    setTimeout(() => (target.textContent = "Copy"), 1500);
  }
});

// A form waits for the changes before it, and says that it is at work.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (unsaved || refused.size) {
    event.preventDefault();
    while (unsaved) await saving;
    if (refused.size) $("[aria-invalid]")?.focus();
    else form.requestSubmit();
  } else if (form.dataset.working) announce(form.dataset.working);
});

// Back may bring a page from the browser's memory, with choices that have changed since.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

// An upload carries along the choices that were made in another form.
document.addEventListener("formdata", ({ target, formData }) => {
  if (!target.dataset.takesFrom) return;
  for (const [name, value] of new FormData(document.getElementById(target.dataset.takesFrom))) formData.set(name, value);
});

function sendFile(input) {
  const [file] = input.files;
  if (!file) return;
  const limit = Number(input.dataset.limit);
  const error = input.closest("form").querySelector(".error");
  error.textContent = file.size > limit * 1e6 ? `${file.name} is larger than the limit of ${limit} MB. Keep only the rows and columns that you need.` : "";
  if (error.textContent) input.value = "";
  else input.form.requestSubmit();
}

// A file may be dropped, and cells pasted, anywhere on a page that takes them.
const fileInput = $("input[type=file][data-takes-drops]");
if (fileInput) {
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (event.dataTransfer.files.length > 1) return void (fileInput.form.querySelector(".error").textContent = "Drop one file at a time.");
    fileInput.files = event.dataTransfer.files;
    sendFile(fileInput);
  });
}
document.addEventListener("paste", (event) => {
  const cells = $("#cells");
  const text = event.clipboardData.getData("text/plain");
  if (!cells || event.target.matches("input, textarea") || !text.includes("\n")) return;
  cells.value = text;
  cells.form.requestSubmit();
});

async function followJob(panel) {
  try {
    const job = await (await fetch(panel.dataset.progress)).json();
    if (!job.is_active) return location.reload();
    announce("");
    if ($("#step").textContent !== job.step) $("#step").textContent = job.step;
    $("#count").textContent = (job.total > 1 ? `${job.done} of ${job.total} · ` : "") + `${job.seconds} s`;
    if (job.total > 1) $("progress").value = job.done / job.total;
    else $("progress").removeAttribute("value");
  } catch {
    announce(GONE);
  }
  setTimeout(followJob, 250, panel);
}
if ($("[data-progress]")) followJob($("[data-progress]"));

// A framed report is as tall as its content, so that the window has one scroll bar.
for (const frame of document.querySelectorAll("iframe")) {
  const follow = () => {
    const content = frame.contentDocument.documentElement;
    const title = content.querySelector("h1");
    if (title?.textContent === $("h1").textContent) title.hidden = true;
    content.querySelector("#to-explorer")?.remove();
    new ResizeObserver(() => (frame.style.height = `${Math.ceil(content.getBoundingClientRect().height) + 2}px`)).observe(content);
    if (!frame.hasAttribute("data-shares-address")) return;
    // The explorer keeps its state after the #. This window's address carries it through a reload.
    if (location.hash && !frame.contentWindow.location.hash) frame.contentWindow.location.replace(frame.src + location.hash);
    setInterval(() => {
      const { hash } = frame.contentWindow.location;
      if (hash && hash !== location.hash) history.replaceState(null, "", hash);
    }, 300);
  };
  frame.addEventListener("load", follow);
  if (frame.contentDocument.readyState === "complete" && frame.contentDocument.URL !== "about:blank") follow();
}
