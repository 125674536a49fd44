// The fit, and what the other scripts ask of it. Users' text only ever enters the page as text.
const fit = JSON.parse(document.getElementById("data").textContent);

const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, index) => index);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function swatch(color) {
  const made = element("span", "swatch");
  made.style.background = color;
  return made;
}

// For each level: the group of each node, and the members of each group by falling degree.
const byDegree = range(fit.names.length).sort((a, b) => fit.degrees[b] - fit.degrees[a]);
fit.levels.forEach((level, height) => {
  const below = fit.levels[height - 1];
  level.groupOf = below ? below.groupOf.map((group) => level.parents[group]) : level.parents;
  level.members = level.spans.map(() => []);
  for (const node of byDegree) level.members[level.groupOf[node]].push(node);
});

const labelOf = (node) => fit.label?.values[fit.label.codes[node]] ?? "";

// The commonest labels among some nodes, with their shares.
function makeUp(nodes, most) {
  const counts = new Map();
  for (const label of nodes.map(labelOf)) {
    if (label) counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, most)
    .map(([label, count]) => `${label} (${Math.round((100 * count) / nodes.length)}%)`)
    .join(", ");
}
