"use strict";
// The report reads well without this script, which adds sorting, filtering, zooming and quick hints.

const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell, numeric) {
  if (!numeric) return cell.textContent || null;
  const value = Number(cell.dataset.value);
  return Number.isNaN(value) ? null : value;
}

// Empty cells go last either way.
function sorted(rows, column, numeric, sign) {
  const compare = numeric ? (a, b) => (a > b) - (a < b) : collator.compare;
  return rows
    .map((row) => [sortKey(row.cells[column], numeric), row])
    .sort(([a], [b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)))
    .map(([, row]) => row);
}

function enableTable(section) {
  const body = section.querySelector("tbody");
  const headers = [...section.querySelectorAll("th")];
  const filter = section.querySelector("input[type=search]");
  const original = [...body.rows];
  let rows = original;

  function show() {
    const wanted = filter?.value.trim().toLowerCase();
    const matches = (row) => [...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
    const shown = wanted ? rows.filter(matches) : rows;
    body.replaceChildren();
    shown.forEach((row) => body.append(row));
    if (!filter) return;
    const count = `${shown.length.toLocaleString("en")} ${shown.length === 1 ? "row" : "rows"}`;
    const more = section.querySelector(".more");
    more.querySelector("output").textContent = wanted ? `${count} with “${filter.value.trim()}”` : count;
    more.classList.toggle("few", shown.length <= Number(more.dataset.rowsAtFirst));
  }

  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    header.addEventListener("click", () => {
      const order = { none: "ascending", ascending: "descending" }[header.getAttribute("aria-sort") ?? "none"];
      headers.forEach((each) => each.removeAttribute("aria-sort"));
      if (order) header.setAttribute("aria-sort", order);
      const numeric = header.classList.contains("number");
      rows = order ? sorted(original, column, numeric, order === "ascending" ? 1 : -1) : original;
      show();
    });
  });
  filter?.addEventListener("input", show);
}

// Each level of zoom has its own names, placed so that none overlap. Level 0 is for phones.
function enableZoom(sheet) {
  const levels = JSON.parse(sheet.dataset.levels);
  const view = sheet.querySelector(".window");
  const svg = view.querySelector("svg");
  const [zoomIn, zoomOut] = sheet.querySelectorAll(".zoom button");
  let steps = 0;

  function zoom(change, event) {
    const widest = matchMedia("(max-width: 560px)").matches ? 0 : 1;
    const level = Math.max(widest, Math.min(levels.length - 1, widest + steps + change));
    const [frame, before] = [view.getBoundingClientRect(), svg.getBoundingClientRect()];
    const [x, y] = event ? [event.clientX, event.clientY] : [frame.x + frame.width / 2, frame.y + frame.height / 2];
    steps = level - widest;
    view.style.height = steps ? `${frame.height}px` : "";
    sheet.classList.toggle("zoomed", steps > 0);
    sheet.style.setProperty("--zoom", levels[level][0] / levels[widest][0]);
    sheet.style.setProperty("--markers", steps ? levels[level][1] : "");
    sheet.querySelectorAll(".names").forEach((names, at) => names.classList.toggle("current", steps > 0 && at === level));
    const after = svg.getBoundingClientRect();
    const growth = after.width / before.width;
    view.scrollBy(after.x + (x - before.x) * growth - x, after.y + (y - before.y) * growth - y);
    zoomIn.disabled = level === levels.length - 1;
    zoomOut.disabled = steps === 0;
  }

  zoomIn.addEventListener("click", () => zoom(1));
  zoomOut.addEventListener("click", () => zoom(-1));
  view.addEventListener("dblclick", (event) => zoom(1, event));
  svg.addEventListener("mousemove", (event) => {
    if (event.buttons === 1) view.scrollBy(-event.movementX, -event.movementY);
  });
}

// A thin line is hard to point at, so this looks around the pointer too.
function hintNear(x, y) {
  for (const reach of [0, 2, 4, 6]) {
    for (const [across, down] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
      const found = document.elementFromPoint(x + across * reach, y + down * reach)?.closest("[data-hint]");
      if (found) return found.dataset.hint;
    }
  }
  return "";
}

function enableHints() {
  const hint = document.getElementById("hint");
  for (const title of document.querySelectorAll("svg title")) {
    title.parentNode.dataset.hint = title.textContent;
    title.remove();
  }

  function show({ target, clientX: x, clientY: y }) {
    hint.textContent = target.closest?.("svg") ? hintNear(x, y) : "";
    hint.hidden = !hint.textContent;
    const fitsBelow = y + 18 + hint.offsetHeight < innerHeight;
    hint.style.left = `${Math.max(4, Math.min(x + 14, document.documentElement.clientWidth - hint.offsetWidth - 4))}px`;
    hint.style.top = `${fitsBelow ? y + 18 : y - 12 - hint.offsetHeight}px`;
  }

  document.addEventListener("pointermove", show);
  document.addEventListener("pointerdown", show);
  document.addEventListener("scroll", () => (hint.hidden = true), true);
}

document.documentElement.classList.add("scripts");
document.querySelectorAll("section.table").forEach(enableTable);
document.querySelectorAll(".sheet").forEach(enableZoom);
enableHints();
