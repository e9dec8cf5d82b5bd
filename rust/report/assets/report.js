"use strict";
// Everything from the analyzed code reaches the page through `element`, as text nodes, and never as markup.

const report = JSON.parse(document.getElementById("data").textContent);
const files = new Map(Object.entries(report.files));
const rules = new Map(Object.entries(report.rules));
const byId = (id) => document.getElementById(id);

// Each is a menu's id, and the property of a finding that it chooses by.
const MENUS = ["rule", "level", "harm", "confidence", "allocation"];
const LINES_AROUND = 2;
const LINES_PER_EXPANSION = 15;
const KEYWORDS = new Set(`alignas alignof asm auto bool break case catch char class co_await co_return co_yield
  const const_cast consteval constexpr continue decltype default delete do double dynamic_cast else enum explicit
  extern false float for friend goto if inline int long mutable namespace new noexcept nullptr NULL operator override
  private protected public register reinterpret_cast restrict return short signed sizeof static static_assert
  static_cast struct switch template this throw true try typedef typename union unsigned using virtual void volatile
  while`.split(/\s+/));

const state = { shown: [], finding: null, step: 0, frames: [] };
const items = new Map();

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) if (child) node.append(typeof child === "string" ? visible(child) : child);
  return node;
}

// Control and direction characters would hide or reorder code. One stand-in each keeps the columns true.
const visible = (text) => text.replace(/[\0-\x08\x0b-\x1f\x7f\u202a-\u202e\u2066-\u2069]/g, "\ufffd");
const span = (className, ...children) => element("span", { className }, ...children);
const where = (place, file = place.file) => (place.line ? `${file}:${place.line}` : file);
const ruleLabel = (finding) => element("span", { className: `rule ${finding.level}`, title: finding.level }, finding.rule);

function fill(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) if (child) fragment.append(child);
  parent.replaceChildren(fragment);
}

// The list and its filters.

function offer(select, values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  for (const value of select.id === "rule" ? [...counts.keys()].sort() : counts.keys()) {
    select.append(element("option", { value }, `${value} (${counts.get(value)})`));
  }
}

const heading = (finding) => finding.group ?? finding.place.file;

function item(finding) {
  if (!items.has(finding)) {
    const about = [finding.place.function,
      finding.group ? where(finding.place, finding.place.file.split("/").at(-1)) : finding.place.line && `line ${finding.place.line}`,
      finding.confidence !== "high" && `${finding.confidence} confidence`].filter(Boolean);
    const node = element("div", { className: finding.group ? "item grouped" : "item", onclick: () => select(finding) },
      element("div", { className: "about" }, ruleLabel(finding), span("faint", about.join(", "))), finding.message);
    node.setAttribute("role", "option");
    items.set(finding, node);
  }
  return items.get(finding);
}

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const chosen = MENUS.map((id) => [id, byId(id).value]).filter(([, value]) => value);
  state.shown = report.findings.filter((finding) => {
    const text = [finding.rule, where(finding.place), finding.place.function, finding.message, finding.group].join(" ").toLowerCase();
    return chosen.every(([id, value]) => finding[id] === value) && words.every((word) => text.includes(word));
  });
  fill(byId("list"), state.shown.flatMap((finding, index) => [
    heading(finding) !== (index > 0 && heading(state.shown[index - 1])) &&
      element("div", { className: finding.group ? "file group" : "file" }, heading(finding)),
    item(finding),
  ]));
  byId("count").textContent = `${state.shown.length} of ${report.findings.length}`;
  if (!state.shown.includes(state.finding)) select(state.shown[0]);
}

// The path on the source.

// Splits the steps into frames, each of which reads from top to bottom in one function.
function frames(steps) {
  const all = [];
  for (const [index, step] of steps.entries()) {
    const [before, { place }] = [steps[index - 1], step];
    const readsOn = before && before.depth === step.depth && before.place.file === place.file &&
      before.place.function === place.function && before.place.line <= place.line && !before.place.columns === !place.columns;
    if (!readsOn) all.push({ place, depth: step.depth, source: files.get(place.file) ?? {}, steps: [], lines: new Set() });
    const frame = all.at(-1);
    frame.steps.push({ ...step, index });
    if (place.columns) reveal(frame, place.line - LINES_AROUND, place.line + LINES_AROUND);
  }
  return all;
}

function reveal(frame, first, last) {
  for (let line = first; line <= last; line++) if (line in frame.source) frame.lines.add(line);
}

function code(pieces, marked) {
  const nodes = [];
  let offset = 0;
  for (const piece of pieces) {
    for (const text of piece[0] === "p" ? piece.slice(1).split(/(\w+)/) : [piece.slice(1)]) {
      const color = piece[0] === "p" && KEYWORDS.has(text) ? "k" : piece[0];
      const cuts = marked.flat().map((column) => column - offset).filter((cut) => cut > 0 && cut < text.length);
      let start = 0;
      for (const end of [...cuts.sort((a, b) => a - b), text.length]) {
        const isMarked = marked.some(([from, to]) => from <= offset + start && offset + start < to);
        if (start < end) nodes.push(element(isMarked ? "mark" : "span", { className: color }, text.slice(start, end)));
        start = end;
      }
      offset += text.length;
    }
  }
  return span("code", nodes);
}

function stepButton(step, className, ...label) {
  const isLast = step.index === state.finding.steps.length - 1;
  const button = element("button", { className: `${className} ${isLast ? "sink" : ""}`, onclick: () => goTo(step.index) },
    span("badge", `${step.index + 1}`), span("", step.message, label));
  button.dataset.step = step.index;
  return button;
}

// `reached` is the step by which the path has come as far as this row.
function row(number, content, reached) {
  const node = element("div", { className: "row" }, span("number", number), span("rail"), content);
  if (reached !== undefined) {
    node.classList.add("railed");
    node.dataset.reached = reached;
  }
  return node;
}

function callout(step, indent) {
  const bubble = stepButton(step, "bubble", !step.place.columns && step.place.line > 0 && span("faint", ` (line ${step.place.line})`));
  return row("", span("callout", span("indent", indent), bubble), step.index);
}

function gap(frame, label, first, last) {
  const hasMore = [first, last].some((line) => line in frame.source && !frame.lines.has(line));
  const onclick = () => {
    reveal(frame, first, Math.min(last, first + LINES_PER_EXPANSION));
    reveal(frame, Math.max(first, last - LINES_PER_EXPANSION), last);
    drawFrame(frame);
    highlight();
  };
  return element("button", { className: "gap", disabled: !hasMore, onclick }, label);
}

function sourceRows(frame) {
  const lines = [...frame.lines].sort((a, b) => a - b);
  const rows = [];
  for (const [position, line] of lines.entries()) {
    const hidden = line - (lines[position - 1] ?? line - 1) - 1;
    if (hidden) rows.push(gap(frame, `⋯ ${hidden} ${hidden === 1 ? "line" : "lines"}`, line - hidden, line - 1));
    const here = frame.steps.filter((step) => step.place.line === line);
    const ahead = line >= frame.place.line ? frame.steps.find((step) => step.place.line >= line) : undefined;
    const pieces = frame.source[line];
    const node = row(`${line}`, code(pieces, here.map((step) => step.place.columns)), ahead?.index);
    rows.push(node);
    if (!here.length) continue;
    node.classList.add("stepped");
    node.classList.toggle("sink", here.at(-1).index === state.finding.steps.length - 1);
    node.dataset.steps = here.map((step) => step.index).join(" ");
    const text = pieces.map((piece) => piece.slice(1)).join("");
    for (const step of here) rows.push(callout(step, text.slice(0, step.place.columns[0])));
  }
  return rows;
}

function drawFrame(frame) {
  const lines = element("div", { className: "lines" },
    frame.lines.size ? sourceRows(frame) : frame.steps.map((step) => callout(step, "")));
  frame.node ??= element("section", { className: "frame", style: `--depth: ${Number(frame.depth)}` });
  const [top, bottom] = [Math.min(...frame.lines), Math.max(...frame.lines)];
  const more = frame.lines.size ? [
    Object.assign(gap(frame, "↑", top - LINES_PER_EXPANSION, top - 1), { title: "Show earlier lines" }),
    Object.assign(gap(frame, "↓", bottom + 1, bottom + LINES_PER_EXPANSION), { title: "Show later lines" }),
  ] : [];
  fill(frame.node, [element("h3", {}, element("b", {}, frame.place.function), span("faint", frame.place.file), more), lines]);
  return frame.node;
}

function help(id) {
  const rule = rules.get(id);
  const prose = (text) => text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
  const example = (title, text) => text && element("details", {}, element("summary", {}, title), element("pre", {}, text));
  const href = `https://cwe.mitre.org/data/definitions/${Number(rule.cwe)}.html`;
  return [
    element("h3", {}, prose(rule.title || id)), element("p", {}, prose(rule.what)), element("p", { className: "faint" }, prose(rule.why)),
    example("A faulty example", rule.faulty), example("The example fixed", rule.fixed),
    element("p", { className: "faint" }, "To suppress it: ", element("code", {}, `// catapult-ignore: ${id} reason`)),
    rule.cwe && element("a", { href, rel: "noreferrer" }, `CWE-${rule.cwe}`),
  ];
}

// Moving between findings and steps.

function select(finding) {
  if (state.finding) item(state.finding).setAttribute("aria-selected", "false");
  state.finding = finding;
  if (!finding) {
    for (const id of ["heading", "steps", "help", "position"]) fill(byId(id), []);
    byId("previous").disabled = byId("next").disabled = true;
    const text = report.findings.length ? "No finding matches the filter." : "Nothing to report.";
    return fill(byId("path"), [element("p", { className: "empty" }, text)]);
  }
  item(finding).setAttribute("aria-selected", "true");
  item(finding).scrollIntoView({ block: "nearest" });
  state.frames = frames(finding.steps);
  const { place } = finding;
  fill(byId("heading"), [
    ruleLabel(finding), element("h2", {}, finding.message),
    element("p", { className: "faint" }, element("code", {}, where(place)), place.function && " in ", element("code", {}, place.function)),
    ...finding.caveats.map((sentence) => element("p", { className: "caveat" }, sentence)),
  ]);
  fill(byId("path"), state.frames.map(drawFrame));
  fill(byId("steps"), finding.steps.map((step, index) => {
    const label = element("small", { className: "faint" }, where(step.place, step.place.file.split("/").at(-1)));
    return element("li", { style: `--depth: ${Number(step.depth)}` }, stepButton({ ...step, index }, "", label));
  }));
  fill(byId("help"), help(finding.rule));
  document.querySelector("main").scrollTop = 0;
  state.step = 0;
  highlight();
  // A sandboxed viewer may forbid this, and loses only the link to the finding.
  try { history.replaceState(null, "", `#${finding.id}`); } catch {}
}

function highlight() {
  const count = state.finding.steps.length;
  for (const node of document.querySelectorAll("[data-step]")) {
    if (Number(node.dataset.step) === state.step) node.setAttribute("aria-current", "step");
    else node.removeAttribute("aria-current");
  }
  for (const node of document.querySelectorAll("[data-reached]")) {
    node.classList.toggle("passed", Number(node.dataset.reached) <= state.step);
    node.classList.toggle("current", Boolean(node.dataset.steps?.split(" ").includes(`${state.step}`)));
  }
  byId("position").textContent = `Step ${state.step + 1} of ${count}`;
  byId("previous").disabled = state.step === 0;
  byId("next").disabled = state.step === count - 1;
}

function goTo(step) {
  if (!state.finding) return;
  state.step = Math.max(0, Math.min(step, state.finding.steps.length - 1));
  highlight();
  for (const id of ["steps", "path"]) byId(id).querySelector("[aria-current]").scrollIntoView({ block: "nearest" });
}

function move(by) {
  const finding = state.shown[state.shown.indexOf(state.finding) + by];
  if (finding) select(finding);
}

function followLink() {
  const finding = report.findings.find(({ id }) => `#${id}` === location.hash);
  if (finding && !state.shown.includes(finding)) for (const id of ["search", ...MENUS]) byId(id).value = "";
  if (finding) select(finding);
  filter();
  if (state.finding) item(state.finding).scrollIntoView({ block: "nearest" });
}

const setTheme = (isDark) => (document.documentElement.dataset.theme = isDark ? "dark" : "light");
const switchTheme = () => setTheme(document.documentElement.dataset.theme !== "dark");

const KEYS = new Map([
  ["j", () => move(1)], ["k", () => move(-1)],
  ["ArrowRight", () => goTo(state.step + 1)], ["ArrowLeft", () => goTo(state.step - 1)],
  ["Home", () => goTo(0)], ["End", () => goTo(Infinity)],
  ["/", () => byId("search").select()], ["t", switchTheme],
]);

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || byId("notices").open) return;
  if (event.target === byId("search")) {
    if (event.key === "Enter" || event.key === "Escape") event.target.blur();
  } else if (KEYS.has(event.key)) {
    event.preventDefault();
    KEYS.get(event.key)();
  }
}

function start() {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  setTheme(prefersDark.matches);
  prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));

  for (const finding of report.findings) {
    if (!finding.steps.length) finding.steps.push({ place: finding.place, message: finding.message, depth: 0 });
  }
  document.body.classList.toggle("clean", !report.findings.length);
  fill(byId("totals"), [report.totals, ...report.remarks.map((remark) => element("small", {}, remark))]);
  for (const id of MENUS) offer(byId(id), report.findings.map((finding) => finding[id]));

  const notices = report.notices.length;
  fill(byId("notices").querySelector("ul"), report.notices.map((text) => element("li", {}, text)));
  Object.assign(byId("show-notices"), {
    hidden: !notices, textContent: `${notices} ${notices === 1 ? "notice" : "notices"}`, onclick: () => byId("notices").showModal(),
  });

  for (const id of ["search", ...MENUS]) byId(id).addEventListener("input", filter);
  byId("previous").onclick = () => goTo(state.step - 1);
  byId("next").onclick = () => goTo(state.step + 1);
  byId("theme").onclick = switchTheme;
  addEventListener("keydown", onKey);
  addEventListener("hashchange", followLink);
  followLink();
}

start();
