// Downloads: tables as CSV, and figures as SVG or PNG.
const PNG_DENSITY = 3;

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A text that no spreadsheet takes for a formula, by the rules of gt_wsbm.io.export.inert.
function inert(text) {
  if (/^-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$/.test(text)) return text;
  const guard = /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(text) ? "'" : "";
  return guard + text.replace(/([;\t\r\n])(?=[ "]*[=+\-@])/g, "$1'");
}

function csvCell(value) {
  if (typeof value === "number") return Number.isFinite(value) ? value : "";
  const text = inert(value);
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadTable(name, [rows, columns]) {
  const line = (cells) => `${cells.map(csvCell).join(",")}\r\n`;
  const lines = rows.map((row) => line(columns.map(([, cell]) => cell(row))));
  // Without the byte order mark, Excel garbles every accent.
  const parts = ["\ufeff", line(columns.map(([title]) => title)), lines.join("")];
  download(`${name}.csv`, new Blob(parts, { type: "text/csv" }));
}

// The figure with its legend beside it, and a line that says what it shows.
function downloadFigure(name, format, { width, height, parts }, legend) {
  const [wide, high] = [Math.ceil(width + LEGEND_WIDTH + 30), Math.ceil(Math.max(height, legend.height + 20) + 30)];
  const svg = shape(
    "svg",
    { width: wide, height: high, viewBox: `0 0 ${wide} ${high}`, "font-family": fit.font },
    shape("rect", { width: wide, height: high, fill: "#ffffff" }),
    writing(shorten(`${document.title} · ${viewCaption()}`, 13, wide - 20), 10, 14, 13),
    shape("svg", { y: 30, width, height }, parts),
    shape("g", { transform: `translate(${width + 20},40)` }, legend.parts),
  );
  const text = new XMLSerializer().serializeToString(svg);
  if (format === "svg") return download(`${name}.svg`, new Blob([text], { type: "image/svg+xml" }));
  const image = new Image();
  image.addEventListener("load", () => {
    const canvas = element("canvas", { width: PNG_DENSITY * wide, height: PNG_DENSITY * high });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((blob) => download(`${name}.png`, blob));
  });
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;
}
