// Finds nodes by name or annotation, the closest matches first.
// These letters do not come apart into a base and an accent.
const PLAIN = { ł: "l", ø: "o", đ: "d", ð: "d", þ: "th", ß: "ss", æ: "ae", œ: "oe", ı: "i", ħ: "h", ŧ: "t", ς: "σ" };

function folded(text) {
  const bare = /^[ -~]*$/.test(text)
    ? text.toLowerCase()
    : text.replace(/´/g, "").normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").normalize("NFC")
        .replace(/[łøđðþßæœıħŧς]/g, (letter) => PLAIN[letter]);
  return bare.replace(/['`’‘ʼʻʾʿ′]/g, "").replace(/[\s\p{Pd}_]+/gu, " ").trim();
}

// From 0 for the very text to 4 for a part of a word; Infinity if it is not there.
function closeness(text, key, query, wanted) {
  const at = key.indexOf(wanted);
  if (at < 0) return Infinity;
  if (key.length === wanted.length) return text.toLowerCase() === query ? 0 : 1;
  return at === 0 ? 2 : key.includes(` ${wanted}`) ? 3 : 4;
}

// Each match is a node and, unless its name matched, the annotation that did.
function findNodes(text) {
  const [query, wanted] = [text.trim().toLowerCase(), folded(text)];
  if (!wanted) return [];
  fit.keys ??= fit.names.map(folded);
  const ranks = fit.annotations.map((annotation) => {
    annotation.keys ??= annotation.values.map(folded);
    // An annotation that matches exactly comes before a name that matches in part.
    return annotation.keys.map((key, code) => {
      const rank = closeness(annotation.values[code], key, query, wanted);
      return rank < 2 ? 1.5 : rank + 3;
    });
  });
  const matches = [];
  fit.names.forEach((name, node) => {
    let [rank, annotation] = [closeness(name, fit.keys[node], query, wanted), null];
    fit.annotations.forEach((each, index) => {
      if (ranks[index][each.codes[node]] < rank) [rank, annotation] = [ranks[index][each.codes[node]], each];
    });
    if (rank < Infinity) matches.push({ node, rank, annotation });
  });
  return matches.sort((a, b) => a.rank - b.rank || fit.degrees[b.node] - fit.degrees[a.node]);
}
