// The page is complete without this script, which adds the side panel and the PAG browser.
// The user's names reach the page only as text nodes, never as markup.
"use strict";

const study = JSON.parse(document.getElementById("study").textContent);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const panel = document.querySelector("aside");
const details = document.getElementById("details");
const pickers = all("aside select");
let opener = null;
// The values of the two pickers, and whether a cause was asked about. Null while the panel is closed.
let choice = null;
const MOST_LISTED = 200;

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

const tag = (text, className = "") => (text ? [element("span", text, `tag ${className}`)] : []);
const filled = (text, words, x, y) => text.replace(/__([XY])__/g, (_, end) => words[end === "X" ? x : y]);
const everyone = study?.variables.map((_, x) => x);

function causeOf(x, y) {
  return study.causeVerdicts[study.causes[x * (everyone.length - 1) + y - (y > x)]];
}

function edgesOf(x, y) {
  const at = x * everyone.length - (x * (x + 1)) / 2 + y - x - 1;
  return [study.edges[at], study.suggestions[at]].map((id) => study.edgeVerdicts[id]).filter(Boolean);
}

function causeLink(x, y, content) {
  const button = element("button", content, "link");
  Object.assign(button.dataset, { x, y, cause: "" });
  return button;
}

function option([kind, undecided], x, y) {
  if (kind === "<--") return option(["-->", undecided], y, x);
  const glyph = element("span", kind, "glyph");
  glyph.dataset.kind = kind;
  return [...(kind === "none" ? ["no edge"] : [named(x), " ", glyph, " ", named(y)]), ...tag(undecided && "undecided")];
}

function edge({ state, words, options }, x, y) {
  const kinds = list(options.map((one) => option(one, x, y)), "options");
  const verdict = element("div", [element("span", state, `state ${state}`), kinds], "verdict");
  return element("div", [verdict, element("p", filled(words, study.variables, x, y))], state === "suggested" ? "tentative" : "");
}

function cause(x, y) {
  const { kind, words } = causeOf(x, y);
  return [document.querySelector(`.key .${kind}`).cloneNode(true), element("span", filled(words, study.variables, x, y))];
}

const evidence = ([statement, source, grade, fate]) => [...sentence(statement, source), ...tag(grade, "grade"), ...tag(fate)];
const command = (purpose, line, x, y) => muted([purpose, " ", element("code", filled(line, study.arguments, x, y), "command")]);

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
function reasons({ verdict, key, x, y }, open) {
  const [because, minimal] = study.why[Number(verdict.suggested)][key] ?? [];
  const nearness = (id) => [x, y].filter((end) => study.reasons[id][2].includes(end)).length;
  const nearest = [...(because ?? [])].sort((a, b) => nearness(b) - nearness(a));
  const claim = filled(verdict.claim, study.variables, x, y);
  const fold = element("details", element("summary", verdict.suggested ? `Why it is suggested that ${claim}` : `Why ${claim}`));
  fold.open = open;
  const remark = !because
    ? "The reasons were not worked out for this page."
    : !minimal
      ? "These are enough, but some may not be needed."
      : because.length > 1
        ? "Together these force it, and none can be left out."
        : "This forces it.";
  fold.append(muted(remark), element("ul", nearest.map(reason), "reasons"));
  if (!minimal) fold.append(command("To search further:", verdict.explain, x, y));
  return fold;
}

// What was asked about comes first, and only its reasons are unfolded.
function pairDetails(x, y, aboutCause) {
  const [low, high] = x < y ? [x, y] : [y, x];
  const edges = edgesOf(low, high).map((verdict) => ({ verdict, key: `edge ${low} ${high}`, x: low, y: high }));
  const causes = [[x, y], [y, x]].map(([a, b]) => ({ verdict: causeOf(a, b), key: `cause ${a} ${b}`, x: a, y: b }));
  const questions = aboutCause ? [...causes, ...edges] : [...edges, ...causes];
  const claims = questions.filter(({ verdict }) => verdict.claim);
  const asked = claims.find(({ key }) => key === questions[0].key);
  const open = questions.find(({ verdict }) => verdict.plan);
  const together = study.datasets.filter((dataset) => x in dataset.has && y in dataset.has);
  const verdicts = [edges.map(({ verdict }) => edge(verdict, low, high)), [list([cause(x, y), cause(y, x)], "causes")]];
  return [
    element("h2", [named(x), " and ", named(y)]),
    ...(aboutCause ? verdicts.reverse() : verdicts).flat(),
    ...(claims.length ? [element("h3", "Reasons"), ...claims.map((claim) => reasons(claim, claim === asked))] : []),
    ...(open ? [element("h3", "To settle it"), command("What the next study must measure:", open.verdict.plan, open.x, open.y)] : []),
    element("h3", "Evidence on this pair"),
    muted(
      together.length
        ? `Measured together in ${together.map((dataset) => dataset.name).join(", ")}.`
        : "No dataset measures both, so all that is known of them follows from other pairs.",
    ),
    study.findings
      ? list((study.findings[`${low} ${high}`] ?? []).map(evidence), "findings")
      : muted(["The findings are too many for a page. ", element("code", "tasp solve -o findings.csv --table findings"), " lists them."]),
  ];
}

const GROUPS = [
  [study?.grade === "firm" ? "Firm" : "In every solution", ["always"]],
  ["Assumed", ["assumed"]],
  ["Only suggested", ["suggested"]],
  ["Possible", ["sometimes", "doubted"]],
  ["Undecided", ["undecided"]],
];

// `pairs` are ordered, and `words` names one of them.
function causesAmong(pairs, groups, words) {
  const kinds = pairs.map(([x, y]) => causeOf(x, y).kind);
  return groups.flatMap(([heading, wanted], at) => {
    const some = pairs.filter((_, place) => wanted.includes(kinds[place]));
    const links = some.slice(0, MOST_LISTED).flatMap(([x, y], place) => [place ? ", " : "", causeLink(x, y, words(x, y))]);
    if (some.length > MOST_LISTED) links.push(` and ${some.length - MOST_LISTED} more`);
    if (!some.length && at === 0) links.push(kinds.includes("undecided") ? "not known yet, since time ran out" : "none");
    return links.length ? [element("p", [element("b", `${heading}: `), ...links], "group")] : [];
  });
}

function variableDetails(x) {
  const others = everyone.filter((y) => y !== x);
  const datasets = study.datasets.filter((dataset) => x in dataset.has);
  const called = study.names[x] === study.variables[x] ? "" : ` Its name in the files is ${study.names[x]}.`;
  return [
    element("h2", named(x)),
    muted((study.tiers[x] === null ? "In no tier." : `In the tier ${study.tiers[x]}.`) + called),
    element("h3", "Its causes"),
    ...causesAmong(others.map((y) => [y, x]), GROUPS, (y) => named(y)),
    element("h3", "Its effects"),
    ...causesAmong(others.map((y) => [x, y]), GROUPS, (_, y) => named(y)),
    element("h3", "Measured in"),
    list(datasets.map((dataset) => sentence(dataset.name, dataset.has[x])), "findings"),
  ];
}

function overview() {
  const pairs = everyone.flatMap((x) => everyone.filter((y) => y !== x).map((y) => [x, y]));
  return [
    element("h2", "Evidence and reasons"),
    muted("Select an edge, a variable or a cell of a table to see what it rests on. The arrow keys move between them, Enter comes here, and Escape goes back."),
    element("h3", "Causes"),
    element("div", causesAmong(pairs, GROUPS.slice(0, 1), (x, y) => [named(x), " causes ", named(y)]), "lines"),
  ];
}

// Show two variables as a pair, one by itself, or none as the overview.
function show(next) {
  choice = next;
  const values = choice?.values ?? ["", ""];
  const [x, y = x] = values.filter((value) => value !== "").map(Number);
  const single = x !== undefined && x === y;
  for (const part of all("main [data-x]")) {
    const [a, b] = [Number(part.dataset.x), Number(part.dataset.y)];
    const reversed = a === y && b === x && !(choice.cause && "cause" in part.dataset);
    part.classList.toggle("chosen", (a === x && b === y) || reversed);
    part.classList.toggle("faded", single && a !== x && b !== x && part.matches("#graph g"));
  }
  for (const node of all("#graph [data-node]")) {
    node.classList.toggle("chosen", [x, y].includes(Number(node.dataset.node)));
  }
  light([]);
  document.documentElement.classList.toggle("selecting", choice !== null);
  document.getElementById("close").hidden = choice === null;
  pickers.forEach((picker, at) => {
    picker.value = values[at];
    for (const entry of picker.options) entry.disabled = entry.value !== "" && entry.value === values[1 - at];
  });
  details.replaceChildren(...(x === undefined ? overview() : single ? variableDetails(x) : pairDetails(x, y, choice.cause)));
  panel.scrollTop = 0;
}

// Each choice is a step in the browser's history.
function choose(next) {
  if (JSON.stringify(next) !== JSON.stringify(choice)) history.pushState({ choice: next }, "");
  show(next);
}

// A link to a section makes a step with no state, which keeps the choice.
function follow() {
  if (history.state) show(history.state.choice);
  else history.replaceState({ choice }, "");
}

const bringIntoView = (part) => part.scrollIntoView({ block: "nearest", inline: "nearest" });

function activate(target, byKeyboard) {
  const part = target.closest("[data-x], #graph [data-node], #look-up");
  if (!part) return false;
  const { x, y, node, edge } = part.dataset;
  const inPanel = panel.contains(part);
  choose({ values: [x ?? node ?? "", y ?? ""], cause: "cause" in part.dataset || edge === "cause" });
  if (!inPanel) bringIntoView((opener = part));
  if (inPanel || byKeyboard) panel.focus({ preventScroll: true });
  return true;
}

function goBack() {
  opener?.focus({ preventScroll: true });
  if (opener) bringIntoView(opener);
}

function dismiss() {
  const hadFocus = panel.contains(document.activeElement);
  choose(null);
  if (hadFocus) goBack();
}

// Tabbing out of either end of the panel returns to what opened it.
function leave(event) {
  const stops = [panel, ...all("select, button:not([hidden]), summary", panel)];
  const at = stops.indexOf(event.target);
  if (event.key !== "Tab" || !opener || !choice || !(event.shiftKey ? at <= 1 : at === stops.length - 1)) return;
  event.preventDefault();
  goBack();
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
  document.getElementById("download").href = URL.createObjectURL(new Blob([study.figure], { type: "image/svg+xml" }));
  for (const edge of all(".drawing [data-edge]")) {
    const hit = edge.querySelector("path").cloneNode();
    hit.classList.add("hit");
    hit.setAttribute("stroke", "transparent");
    edge.append(hit);
  }
  for (const parts of [all("#graph [data-edge]"), all("#graph [data-node]")]) {
    for (const part of parts) part.setAttribute("role", "button");
    rove(parts, (part, down, right) => parts[parts.indexOf(part) + down + right]);
  }
  rove(all("#matrix td[data-x]"), nextCell);

  document.addEventListener("click", (event) => activate(event.target, event.detail === 0));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") dismiss();
    const pressed = ["Enter", " "].includes(event.key) && !event.target.matches("button");
    if (pressed && activate(event.target, true)) event.preventDefault();
  });
  document.getElementById("close").addEventListener("click", dismiss);
  panel.addEventListener("keydown", leave);
  for (const picker of pickers) {
    picker.addEventListener("change", () => choose({ values: pickers.map(({ value }) => value), cause: true }));
  }
  addEventListener("popstate", follow);
  show(null);
  follow();
}

function setUpBrowser(picker) {
  const pags = all(".pag");
  const turn = (at) => {
    picker.selectedIndex = (at + pags.length) % pags.length;
    pags.forEach((pag, other) => pag.classList.toggle("waiting", other !== picker.selectedIndex));
  };
  picker.addEventListener("change", () => turn(picker.selectedIndex));
  document.getElementById("previous").addEventListener("click", () => turn(picker.selectedIndex - 1));
  document.getElementById("next").addEventListener("click", () => turn(picker.selectedIndex + 1));
  turn(0);
}

if (panel) setUpPanel();
all("#pag-picker").forEach(setUpBrowser);

// Paper cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("main details:not([open])");
  for (const fold of unfolded) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of unfolded) fold.open = false;
});
