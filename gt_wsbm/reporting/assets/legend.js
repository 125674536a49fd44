// A legend as SVG, so that the page and a downloaded figure have the same one.
const LEGEND_WIDTH = 240;
const LEGEND_LINE = 17;

class Legend {
  parts = [];
  height = 0;

  line(text, mark = null) {
    const [indent, y] = [mark ? 30 : 0, this.height + LEGEND_LINE / 2];
    this.parts.push(mark?.(y), writing(shorten(text, 12, LEGEND_WIDTH - indent), indent, y, 12));
    this.height += LEGEND_LINE;
  }

  text(text) {
    this.height += this.height && 6;
    let line = "";
    for (const word of text.split(" ")) {
      if (line && textWidth(`${line} ${word}`, 12) > LEGEND_WIDTH) {
        this.line(line);
        line = "";
      }
      line += line ? ` ${word}` : word;
    }
    this.line(line);
  }

  key(color, text, height = 8) {
    this.line(text, (y) => shape("rect", { y: y - height / 2, width: 22, height, fill: color }));
  }

  // The colour after the last of a scale is that of a missing weight.
  scale({ title, colors, ticks, keys, missing }) {
    this.text(title);
    if (keys) ticks.forEach(([, text], shade) => this.key(colors[shade], text));
    else {
      const [y, step] = [this.height + 2, LEGEND_WIDTH / (colors.length - 1)];
      const box = { y, width: step + 0.5, height: 10 };
      this.parts.push(colors.slice(0, -1).map((fill, shade) => shape("rect", { ...box, x: shade * step, fill })));
      for (const [place, text] of ticks) {
        const [x, half] = [place * LEGEND_WIDTH, textWidth(text, 11) / 2];
        this.parts.push(
          shape("rect", { x: x - 0.5, y: y + 10, width: 1, height: 4, fill: INK }),
          writing(shorten(text, 11, 90), clamp(x, half, LEGEND_WIDTH - half), y + 22, 11, "middle"),
        );
      }
      this.height += 34;
    }
    if (missing) this.key(colors.at(-1), "missing");
  }

  showIn(svg) {
    svg.setAttribute("viewBox", `0 0 ${LEGEND_WIDTH} ${this.height}`);
    fill(svg, this.parts);
  }
}
