// The page is complete without this script, which adds the side panel and the PAG browser.
// The user's names reach the page only as text nodes, never as markup.
"use strict";

const study = JSON.parse(document.getElementById("study").textContent);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const panel = document.querySelector("aside");
const details = document.getElementById("details");
const pickers = all("aside select");
let opener = null;

function element(tag, content, className = "") {
  const made = document.createElement(tag);
  made.append(...[content].flat());
  made.className = className;
  return made;
}

const list = (items, className) => element("ul", items.map((item) => element("li", item)), className);
const muted = (text) => element("p", text, "muted");
const named = (x) => element("bdi", study.variables[x]);
const sentence = (statement, source) => [statement, element("span", source, "source")];

function link(x, y, content) {
  const button = element("button", content, "link");
  Object.assign(button.dataset, { x, y });
  return button;
}

function option([x, kind, y, undecided]) {
  const glyph = element("span", kind, "glyph");
  glyph.dataset.kind = kind;
  const edge = kind === "none" ? ["no edge"] : [named(x), " ", glyph, " ", named(y)];
  return undecided ? [...edge, element("span", "undecided", "tag")] : edge;
}

function cause([holds, words]) {
  const sign = document.querySelector(`.key .${holds}`).cloneNode(true);
  return [sign, element("span", words)];
}

function evidence(id) {
  const [statement, source, givenUpBy] = study.findings[id];
  return [...sentence(statement, source), ...(givenUpBy ? [element("span", `given up by ${givenUpBy}`, "tag")] : [])];
}

// Pointing at a reason lights up its variables in the graph.
function reason(id) {
  const [kind, words, about] = study.reasons[id];
  const item = element("li", [element("span", kind, `kind ${kind}`), element("span", sentence(...words))]);
  item.addEventListener("mouseenter", () => light(about));
  item.addEventListener("mouseleave", () => light([]));
  return item;
}

function light(variables) {
  for (const node of all("#graph [data-node]")) node.classList.toggle("lit", variables.includes(Number(node.dataset.node)));
}

// The reasons that name the pair itself come first.
function reasons({ claim, because, argument }, pair, open) {
  const nearness = (id) => pair.filter((x) => study.reasons[id][2].includes(x)).length;
  const nearest = [...(because ?? [])].sort((a, b) => nearness(b) - nearness(a));
  const fold = element("details", element("summary", `Why ${claim}`));
  fold.open = open;
  const remark = !because
    ? "The reasons were not worked out for this page."
    : argument
      ? "These are enough, but some may not be needed."
      : because.length > 1
        ? "Together these force it, and none can be left out."
        : "This forces it.";
  fold.append(muted(remark), element("ul", nearest.map(reason), "reasons"));
  if (argument) fold.append(muted(["To search further: ", element("code", `tasp explain STUDY ${argument}`)]));
  return fold;
}

function pairDetails(x, y) {
  const pair = study.pairs[`${Math.min(x, y)} ${Math.max(x, y)}`];
  const together = study.datasets.filter((dataset) => x in dataset.has && y in dataset.has);
  return [
    element("h2", [named(x), " and ", named(y)]),
    element("div", [element("span", pair.state, `state ${pair.state}`), list(pair.options.map(option), "options")], "verdict"),
    element("p", pair.verdict),
    list((x < y ? pair.causes : [...pair.causes].reverse()).map(cause), "causes"),
    element("h3", "Evidence on this pair"),
    muted(
      together.length
        ? `Measured together in ${together.map((dataset) => dataset.name).join(", ")}.`
        : "No dataset measures both, so all that is known of them follows from other pairs.",
    ),
    list(pair.findings.map(evidence), "findings"),
    ...(pair.reasons.length ? [element("h3", "Reasons"), ...pair.reasons.map((why, at) => reasons(why, [x, y], at === 0))] : []),
  ];
}

function variableDetails(x) {
  const linked = (heading, others) => [
    element("h3", heading),
    others.length ? list(others.map((y) => link(x, y, named(y))), "findings") : muted("None."),
  ];
  const datasets = study.datasets.filter((dataset) => x in dataset.has);
  return [
    element("h2", named(x)),
    muted(study.tiers[x] === null ? "In no tier." : `In the tier ${study.tiers[x]}.`),
    ...linked("Its causes in every solution", study.always.filter(([, b]) => b === x).map(([a]) => a)),
    ...linked("Its effects in every solution", study.always.filter(([a]) => a === x).map(([, b]) => b)),
    element("h3", "Measured in"),
    list(datasets.map((dataset) => sentence(dataset.name, dataset.has[x])), "findings"),
  ];
}

function overview() {
  const causes = study.always.map(([x, y]) => link(x, y, [named(x), " causes ", named(y)]));
  return [
    element("h2", "Evidence and reasons"),
    muted("Select an edge, a variable or a cell of a table to see what it rests on. The arrow keys move between them."),
    element("h3", "Causes in every solution"),
    causes.length ? list(causes, "findings") : muted("None is known."),
  ];
}

// Show a pair, or with x === y a variable, or with no arguments the overview.
function choose(x, y) {
  const single = x !== undefined && x === y;
  for (const part of all("main [data-x]")) {
    const [a, b] = [Number(part.dataset.x), Number(part.dataset.y)];
    part.classList.toggle("chosen", (a === x && b === y) || (a === y && b === x));
    part.classList.toggle("faded", single && a !== x && b !== x && part.matches("#graph g"));
  }
  for (const node of all("#graph [data-node]")) {
    node.classList.toggle("chosen", [x, y].includes(Number(node.dataset.node)));
  }
  light([]);
  panel.classList.toggle("open", x !== undefined);
  document.getElementById("close").hidden = x === undefined;
  [pickers[0].value, pickers[1].value] = [x ?? "", single ? "" : (y ?? "")];
  details.replaceChildren(...(x === undefined ? overview() : single ? variableDetails(x) : pairDetails(x, y)));
  panel.scrollTop = 0;
}

function pick() {
  const [x, y = x] = pickers.filter((picker) => picker.value).map((picker) => Number(picker.value));
  choose(x, y);
}

function activate(target) {
  const part = target.closest("[data-x], #graph [data-node]");
  if (!part) return false;
  const { x, y, node } = part.dataset;
  const inPanel = panel.contains(part);
  choose(Number(x ?? node), Number(y ?? node));
  if (inPanel) panel.focus();
  else opener = part;
  return true;
}

function dismiss() {
  const hadFocus = panel.contains(document.activeElement);
  choose();
  if (hadFocus) opener?.focus();
}

// A group of parts is one tab stop, and the arrow keys move within it.
function rove(parts, next) {
  parts.forEach((part, at) => {
    part.setAttribute("tabindex", at ? -1 : 0);
    part.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
      if (!step) return;
      event.preventDefault();
      const target = next(part, ...step);
      if (!target) return;
      for (const other of parts) other.setAttribute("tabindex", other === target ? 0 : -1);
      target.focus();
    });
  });
}

function nextCell(cell, down, right) {
  const target = cell.closest("table").rows[cell.parentNode.rowIndex + down]?.cells[cell.cellIndex + right];
  if (target?.matches(".self")) return nextCell(target, down, right);
  return target?.matches("[data-x]") ? target : null;
}

function setUpPanel() {
  // Taken before the script adds to the drawing.
  const figure = new XMLSerializer().serializeToString(document.querySelector("#graph svg"));
  document.getElementById("download").href = URL.createObjectURL(new Blob([figure], { type: "image/svg+xml" }));

  // A figure shrinks to fit only while its names stay legible, and then scrolls.
  for (const svg of all(".drawing svg")) svg.style.minWidth = `${0.55 * svg.getAttribute("width")}px`;
  for (const edge of all(".drawing [data-edge]")) {
    const hit = edge.querySelector("path").cloneNode();
    hit.classList.add("hit");
    edge.append(hit);
  }
  for (const parts of [all("#graph [data-edge]"), all("#graph [data-node]")]) {
    for (const part of parts) part.setAttribute("role", "button");
    rove(parts, (part, down, right) => parts[parts.indexOf(part) + down + right]);
  }
  rove(all("#matrix td[data-x]"), nextCell);

  document.addEventListener("click", (event) => activate(event.target));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") dismiss();
    const pressed = ["Enter", " "].includes(event.key) && !event.target.matches("button");
    if (pressed && activate(event.target)) event.preventDefault();
  });
  document.getElementById("close").addEventListener("click", dismiss);
  for (const picker of pickers) picker.addEventListener("change", pick);
  choose();
}

function setUpBrowser(picker) {
  const pags = all(".pag");
  const show = (at) => {
    picker.selectedIndex = (at + pags.length) % pags.length;
    pags.forEach((pag, other) => (pag.hidden = other !== picker.selectedIndex));
  };
  picker.addEventListener("change", () => show(picker.selectedIndex));
  document.getElementById("previous").addEventListener("click", () => show(picker.selectedIndex - 1));
  document.getElementById("next").addEventListener("click", () => show(picker.selectedIndex + 1));
  show(0);
}

if (panel) setUpPanel();
all("#pag-picker").forEach(setUpBrowser);

// Paper cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("details:not([open], .screen)");
  for (const fold of unfolded) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of unfolded) fold.open = false;
});
