// The page is complete without this script, which adds the side panel, the PAG browser and saving.
// It decides and words no verdict. The user's names reach the page only as text nodes, never as markup.
"use strict";

const study = JSON.parse(document.getElementById("study").textContent);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const panel = document.querySelector("aside");
const pickers = all("aside select");
let opener = null;
// What the browser's history holds. The choice is the values of the two pickers and what was asked about them,
// or null while the panel is closed.
let view = { choice: null, pag: 0, suggest: byId("suggest")?.checked };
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

const heading = (text) => element("h3", text);
const unordered = (x, y) => (x < y ? [x, y] : [y, x]);

// Each list of verdicts has the leading one first, and then any suggestion.
function known(x, y) {
  const [low, high] = unordered(x, y);
  const record = study.records[study.pairs[low * everyone.length - (low * (low + 1)) / 2 + high - low - 1]];
  const [there, back, edge] = record.slice(0, 3).map((ids) => ids.map((id) => study.verdicts[id]));
  return { cause: x < y ? there : back, edge, disagreements: record.slice(3), link: study.links[`${low} ${high}`] };
}

function pairLink(x, y, content) {
  const button = element("button", content, "link");
  Object.assign(button.dataset, { x, y, about: "cause" });
  return button;
}

function option([kind, undecided], x, y) {
  if (kind === "<--") return option(["-->", undecided], y, x);
  const glyph = element("span", kind, "glyph");
  glyph.dataset.kind = kind;
  return [...(kind === "none" ? ["no edge"] : [named(x), " ", glyph, " ", named(y)]), ...tag(undecided && "undecided")];
}

const command = (line, words, x, y) => element("code", filled(line, words, x, y), "command");
const fold = (summary, content, open = false) => Object.assign(element("details", [element("summary", summary), ...content]), { open });

// Pointing at a reason lights up its variables in the graph.
function reason(id) {
  const [kind, statement, source, about] = study.reasons[id];
  const item = element("li", [element("span", kind, `kind ${kind}`), element("span", sentence(statement, source))]);
  item.addEventListener("mouseenter", () => light(about));
  item.addEventListener("mouseleave", () => light([]));
  return item;
}

function light(variables) {
  for (const node of all(".graph [data-node]")) node.classList.toggle("lit", variables.includes(Number(node.dataset.node)));
}

// The reasons that name the pair itself come first.
function reasons(verdict, suggested, x, y, open) {
  const [because, minimal] = study.why[Number(suggested)][`${verdict.claim ? "cause" : "edge"} ${x} ${y}`] ?? [];
  const nearness = (id) => [x, y].filter((end) => study.reasons[id][3].includes(end)).length;
  const nearest = [...(because ?? [])].sort((a, b) => nearness(b) - nearness(a));
  const remark = !because
    ? "The reasons were not worked out for this page."
    : !minimal
      ? "These are enough, but some may not be needed."
      : because.length > 1
        ? "Together these force it, and none can be left out."
        : "This forces it.";
  const further = minimal ? [] : [muted(["To search further: ", command(verdict.explain, study.inClaims, x, y)])];
  const summary = `Why ${suggested ? "it is suggested that " : ""}${filled(verdict.why, study.variables, x, y)}`;
  return fold(summary, [muted(remark), element("ul", nearest.map(reason), "reasons"), ...further], open);
}

// The verdicts on one question, each with its reasons or what would settle it. Those `asked` for are unfolded.
function said(verdicts, x, y, asked) {
  return verdicts.map((verdict, at) => {
    const { standing, claim, options, grounds, stability, why, plan } = verdict;
    const claims = claim ? [filled(claim, study.variables, x, y)] : options.map((one) => option(one, x, y));
    const question = claim ? ["whether ", named(x), " causes ", named(y)] : ["the edge"];
    const parts = [
      element("div", [element("span", standing, `state ${standing}`), list(claims)], "verdict"),
      muted(`${grounds} ${stability || ""}`),
      ...(why ? [reasons(verdict, at > 0, x, y, at === asked)] : []),
      ...(plan ? [fold(["What a new study must measure to settle ", ...question], [command(plan, study.inClaims, x, y)])] : []),
    ];
    return element("div", parts, at ? "said suggestion tentative" : "said");
  });
}

function estimate(x, y) {
  const cells = study.estimates[`${x} ${y}`]?.map((cell, at) => `${study.estimateHeadings[at]} ${cell}`);
  const footnote = () => (cells.at(-1).endsWith(study.identified[0]) ? [element("span", study.identified, "source")] : []);
  const words = () => [element("b", [named(x), " on ", named(y)]), `: ${cells.join("; ")}`, ...footnote()];
  return cells ? [element("div", [element("span", "estimate", "state"), list([words()], "plain")], "verdict said")] : [];
}

// The effect, if it was asked for. Or else its command, unless the cause is ruled out or no dataset has both.
function effect(x, y) {
  const found = study.effects[`${x} ${y}`];
  if (!found) {
    const asks = study.effect && known(x, y).cause[0].holds !== false && study.datasets.some(({ has }) => x in has && y in has);
    return asks ? [muted(["For that of ", named(x), " on ", named(y), ", and what it assumes:", command(study.effect, study.arguments, x, y)])] : [];
  }
  return [
    element("p", Object.assign(element("a", found.title), { href: `#effect-${found.at}` })),
    list(found.answers.map((answer) => element("b", answer))),
    muted(found.grounds),
    ...found.warnings.map((text) => element("p", text, "notice")),
  ];
}

function adjustment(x, y) {
  if (known(x, y).cause[0].holds === false) return [];
  const found = study.adjustments[`${x} ${y}`];
  const missing = ["The sets for the effect of ", named(x), " on ", named(y), " were not worked out for this page."];
  return [
    element("p", found ? filled(found.summary, study.variables, x, y) + (found.more ? " There are more." : "") : missing),
    list([...(found?.sets ?? []).map((one) => sentence(...one)), ...(found?.remarks ?? []).map((text) => sentence("", text))]),
    command(study.adjust, study.arguments, x, y),
  ];
}

function evidence([statement, source, grade, fate]) {
  const parts = [...sentence(statement, source), ...tag(grade, "grade"), ...tag(fate)];
  return element("li", parts, grade === "suggested" ? "suggestion" : "");
}

// All that is known of a pair. What was asked about comes first.
function pairDetails(x, y, about) {
  const [low, high] = unordered(x, y);
  const key = `${low} ${high}`;
  const { cause, edge, link, disagreements } = known(x, y);
  const back = known(y, x).cause;
  const differing = disagreements.flatMap((texts, at) =>
    texts.map((text) => element("p", filled(text, study.variables, low, high), `notice ${at ? "suggestion" : "unsuggested"}`)),
  );
  const causes = [
    heading("A cause, direct or not"),
    ...said(cause, x, y, about === "cause" && 0),
    ...estimate(x, y),
    ...said(back, y, x),
    ...estimate(y, x),
  ];
  const indirect = (cause[0].holds || back[0].holds) && !edge[0].holds;
  const edges = [
    heading("An edge that no measured variable accounts for"),
    ...(indirect ? [muted("A cause that runs through other variables needs none.")] : []),
    ...said(edge, low, high, { edge: 0, suggested: 1 }[about]),
  ];
  const linked = link ? [element("p", link[1])] : [];
  const bothWays = (title, parts) => {
    const found = [...parts(x, y), ...parts(y, x)];
    return found.length ? [heading(title), ...found] : [];
  };
  const sizes = [...bothWays("The size of an effect", effect), ...bothWays("What to adjust for", adjustment)];
  const together = study.datasets.filter((dataset) => x in dataset.has && y in dataset.has);
  return [
    element("h2", [named(x), " and ", named(y)]),
    ...(key in study.contradictions ? [element("p", study.contradictions[key], "notice grave")] : []),
    ...linked,
    ...(about === "cause" ? [...causes, ...differing, ...sizes, ...edges] : [...edges, ...causes, ...differing, ...sizes]),
    heading("Evidence on this pair"),
    muted(
      together.length
        ? `Measured together in ${together.map((dataset) => dataset.name).join(", ")}.`
        : "No dataset measures both, so all that is known of them follows from other pairs.",
    ),
    study.findings
      ? element("ul", (study.findings[key] ?? []).map(evidence))
      : muted(["The findings are too many for a page. ", element("code", "tasp solve -o findings.csv --table findings"), " lists them."]),
  ];
}

const STANDINGS = [study?.grade, "assumed", "suggested", "open", "undecided"];

// The ordered `pairs` that may be causes, by the standing of their verdicts. `words` names one of them.
function causesAmong(pairs, standings, words) {
  const verdicts = pairs.map(([x, y]) => known(x, y).cause.filter(({ holds }) => holds !== false));
  const having = (wanted) => pairs.filter((_, at) => verdicts[at].some(({ standing }) => standing === wanted));
  return standings.flatMap((standing, at) => {
    const some = having(standing);
    const links = some.slice(0, MOST_LISTED).flatMap(([x, y], place) => [place ? ", " : "", pairLink(x, y, words(x, y))]);
    if (some.length > MOST_LISTED) links.push(` and ${some.length - MOST_LISTED} more`);
    if (!some.length && at === 0) links.push(having("undecided").length ? "not known yet, since time ran out" : "none");
    const title = element("b", `${standing[0].toUpperCase()}${standing.slice(1)}: `);
    return links.length ? [element("p", [title, ...links], standing === "suggested" ? "suggestion" : "")] : [];
  });
}

function variableDetails(x) {
  const others = everyone.filter((y) => y !== x);
  const datasets = study.datasets.filter((dataset) => x in dataset.has);
  const linked = others.filter((y) => known(x, y).link).map((y) => pairLink(x, y, [named(y), ` ${known(x, y).link[0]}`]));
  const called = study.names[x] === study.variables[x] ? "" : ` Its name in the files is ${study.names[x]}.`;
  return [
    element("h2", named(x)),
    muted((study.tiers[x] === null ? "In no tier." : `In the tier ${study.tiers[x]}.`) + called),
    heading("Its causes"),
    ...causesAmong(others.map((y) => [y, x]), STANDINGS, (y) => named(y)),
    heading("Its effects"),
    ...causesAmong(others.map((y) => [x, y]), STANDINGS, (_, y) => named(y)),
    ...(linked.length ? [heading("Linked with"), list(linked)] : []),
    heading("Measured in"),
    list(datasets.map((dataset) => sentence(dataset.name, dataset.has[x]))),
  ];
}

function overview() {
  const pairs = everyone.flatMap((x) => everyone.filter((y) => y !== x).map((y) => [x, y]));
  return [
    element("h2", "Evidence and reasons"),
    muted("Select an edge, a variable or a cell of a table to see what it rests on. The arrow keys move between them, Enter comes here, and Escape goes back."),
    heading("Causes"),
    element("div", causesAmong(pairs, [study.grade], (x, y) => [named(x), " causes ", named(y)]), "lines"),
  ];
}

// Show two variables as a pair, one by itself, or none as the overview.
function showChoice(choice) {
  const values = choice?.values ?? ["", ""];
  const [x, y = x] = values.filter((value) => value !== "").map(Number);
  const single = x !== undefined && x === y;
  for (const part of all("main [data-x]")) {
    const [a, b] = [Number(part.dataset.x), Number(part.dataset.y)];
    const reversed = a === y && b === x && !(choice.about === "cause" && part.dataset.about === "cause");
    part.classList.toggle("chosen", (a === x && b === y) || reversed);
    part.classList.toggle("faded", single && a !== x && b !== x && part.matches(".graph g"));
  }
  for (const node of all(".graph [data-node]")) {
    node.classList.toggle("chosen", [x, y].includes(Number(node.dataset.node)));
  }
  light([]);
  document.documentElement.classList.toggle("selecting", choice !== null);
  byId("close").hidden = choice === null;
  pickers.forEach((picker, at) => {
    picker.value = values[at];
    for (const entry of picker.options) entry.disabled = entry.value !== "" && entry.value === values[1 - at];
  });
  byId("details").replaceChildren(...(x === undefined ? overview() : single ? variableDetails(x) : pairDetails(x, y, choice.about)));
  rove(all("#details .lines button"));
  panel.scrollTop = 0;
}

function show(next) {
  const moved = JSON.stringify(next.choice) !== JSON.stringify(view.choice);
  view = next;
  if (!view.choice) opener = null;
  if (panel && moved) showChoice(view.choice);
  if (byId("suggest")) byId("suggest").checked = view.suggest;
  if (byId("pag-picker")) byId("pag-picker").selectedIndex = view.pag;
  all(".pag").forEach((pag, at) => pag.classList.toggle("waiting", at !== view.pag));
}

// Each change is a step in the browser's history.
function go(change) {
  const next = { ...view, ...change };
  if (JSON.stringify(next) !== JSON.stringify(view)) history.pushState(next, "");
  show(next);
}

// A link to a section makes a step with no state, which keeps the view. Nothing leads back from there.
function follow() {
  opener = null;
  if (history.state) show(history.state);
  else history.replaceState(view, "");
}

const bringIntoView = (part) => part?.scrollIntoView({ block: "nearest", inline: "nearest" });
const ABOUT = { cause: "cause", link: "cause", suggested: "suggested" };

function activate(target, byKeyboard) {
  const part = target.closest("[data-x], .graph [data-node], #look-up");
  if (!part) return false;
  const { x, y, node, edge, about } = part.dataset;
  const inPanel = panel.contains(part);
  // The label of a line stands for that line.
  const line = edge ?? part.closest("svg")?.querySelector(`[data-edge][data-x="${x}"][data-y="${y}"]`)?.dataset.edge;
  go({ choice: { values: [x ?? node ?? "", y ?? ""], about: about ?? ABOUT[line] ?? "edge" } });
  if (!inPanel) bringIntoView((opener = part));
  if (inPanel || byKeyboard) panel.focus({ preventScroll: true });
  return true;
}

function goBack(to = opener) {
  to?.focus({ preventScroll: true });
  bringIntoView(to);
}

function dismiss() {
  const to = panel.contains(document.activeElement) ? opener : null;
  go({ choice: null });
  goBack(to);
}

// Tabbing out of either end of the panel returns to what opened it.
function leave(event) {
  const stops = [panel, ...all("select, button, summary, a", panel).filter((stop) => stop.checkVisibility())];
  const at = stops.indexOf(event.target);
  if (event.key !== "Tab" || !opener || !(event.shiftKey ? at <= 1 : at === stops.length - 1)) return;
  event.preventDefault();
  goBack();
}

// A group of parts is one tab stop, and the arrow keys move within it.
function rove(parts, next = (part, down, right) => parts[parts.indexOf(part) + down + right]) {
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
  for (const edge of all(".drawing [data-edge]")) {
    const hit = edge.querySelector("path").cloneNode();
    hit.classList.add("hit");
    hit.setAttribute("stroke", "transparent");
    edge.append(hit);
  }
  for (const { dataset } of all(".drawing [data-of]")) {
    Object.assign(dataset, { x: study.names.indexOf(dataset.cause), y: study.names.indexOf(dataset.of), about: "cause" });
  }
  for (const drawing of all(":is(.graph, #estimate) .drawing")) {
    for (const parts of [all("[data-edge], [data-of]", drawing), all("[data-node]", drawing)]) {
      for (const part of parts) part.setAttribute("role", "button");
      rove(parts);
    }
  }
  const cells = all("#matrix td[data-x]");
  for (const cell of cells) cell.title = `${study.variables[cell.dataset.x]} on ${study.variables[cell.dataset.y]}: ${meaning(cell)}`;
  rove(cells, nextCell);

  document.addEventListener("click", (event) => activate(event.target, event.detail === 0));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") dismiss();
    const pressed = ["Enter", " "].includes(event.key) && !event.target.matches("button");
    if (pressed && activate(event.target, true)) event.preventDefault();
  });
  byId("close").addEventListener("click", dismiss);
  panel.addEventListener("keydown", leave);
  for (const picker of pickers) {
    picker.addEventListener("change", () => go({ choice: { values: pickers.map(({ value }) => value), about: "cause" } }));
  }
  showChoice(null);
}

const MEANINGS = Object.fromEntries(all(".key .sign").map((sign) => [sign.classList[1], sign.nextSibling.data]));

// What the key says of a cell of the table of causes.
function meaning(cell, suggest = false) {
  return MEANINGS[!suggest && cell.querySelector(".unsuggested") ? "sometimes" : cell.classList[0]];
}

function download(name, type, text) {
  Object.assign(element("a", []), { download: name, href: URL.createObjectURL(new Blob([text], { type })) }).click();
}

// The drawing is copied now, before anything is added to it or chosen in it.
function figureSaver(button) {
  const shapes = byId(button.dataset.figure).cloneNode(true);
  return () => {
    const figure = button.querySelector("template").content.firstElementChild.cloneNode(true);
    figure.querySelector("[data-slot]").replaceWith(...shapes.cloneNode(true).childNodes);
    download(`${button.dataset.figure}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(figure));
  };
}

// Words stand for signs, and an apostrophe keeps a spreadsheet from running a cell.
function field(cell) {
  const copy = cell.cloneNode(true);
  for (const part of all(".screen, .more, details", copy)) part.remove();
  const text = cell.matches("#matrix [data-x]") ? meaning(cell, view.suggest) : copy.textContent.trim().replace(/\s+/g, " ");
  const runs = /^'*[=+\-@]/.test(text) && Number.isNaN(Number(text));
  return `"${runs ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

const tableSaver = ({ dataset }) => () => {
  const shown = (part) => !part.matches(".printed, th.tier") && (view.suggest || !part.matches(".suggestion"));
  const rows = all(`[data-table="${dataset.rows}"] tr`).filter(shown).map((row) => [...row.cells].filter(shown).map(field));
  download(`${dataset.rows}.csv`, "text/csv", `\ufeff${rows.join("\r\n")}\r\n`);
};

for (const button of all(".save")) {
  button.hidden = false;
  button.addEventListener("click", (button.dataset.figure ? figureSaver : tableSaver)(button));
}

// A scenario opens to its command, and to its changes if it has any.
for (const row of all("[data-opens]")) {
  row.addEventListener("click", ({ target }) => {
    const changes = byId(row.dataset.opens);
    row.querySelector(".more").hidden = false;
    if (!changes || target.closest(".more")) return;
    changes.open = true;
    changes.scrollIntoView();
    changes.querySelector("summary").focus();
  });
}

const turn = (pag) => go({ pag: (pag + all(".pag").length) % all(".pag").length });
byId("pag-picker")?.addEventListener("change", ({ target }) => turn(target.selectedIndex));
byId("previous")?.addEventListener("click", () => turn(view.pag - 1));
byId("next")?.addEventListener("click", () => turn(view.pag + 1));
byId("suggest")?.addEventListener("change", ({ target }) => go({ suggest: target.checked }));
if (panel) setUpPanel();
addEventListener("popstate", follow);
show(view);
follow();

// Paper cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("main details:not([open])");
  for (const fold of unfolded) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of unfolded) fold.open = false;
});
