// What the SVG figures share.

// What stands beside a figure: the box of its legend, and the buttons that download it.
function legendAndDownloads(subject, id = `${subject}-legend`) {
  const button = (format) => element("button", { type: "button", "data-download": `${subject}.${format}` }, format.toUpperCase());
  return [
    shape("svg", { id, class: "legend", role: "group", "aria-label": "Legend" }),
    element("p", { class: "downloads screen" }, "Download this view: ", button("svg"), " ", button("png")),
  ];
}

// A grid of shades as an image. Of those put in one pixel, it shows the one that stands out most.
class Raster {
  constructor(width, height, { colors, emphasis }) {
    Object.assign(this, { width, height, colors, emphasis, shades: new Int16Array(width * height).fill(-1) });
  }

  // Both places run from 0 to 1.
  put(down, across, shade) {
    const { shades, emphasis, width, height } = this;
    const pixel = Math.floor(down * height) * width + Math.floor(across * width);
    if (shades[pixel] < 0 || emphasis[shade] > emphasis[shades[pixel]]) shades[pixel] = shade;
  }

  asShape(box) {
    const { width, height } = this;
    const rgba = this.colors.map((color) => [...channels(color), 255]);
    const [image, canvas] = [new ImageData(width, height), element("canvas", { width, height })];
    this.shades.forEach((shade, pixel) => shade >= 0 && image.data.set(rgba[shade], 4 * pixel));
    canvas.getContext("2d").putImageData(image, 0, 0);
    return shape("image", { ...box, href: canvas.toDataURL(), preserveAspectRatio: "none", "image-rendering": "pixelated" });
  }
}

// An SVG that is drawn anew when its box changes in width.
class Figure {
  constructor(id) {
    [this.svg, this.box] = [byId(id), byId(`${id}-box`)];
    this.box.after(element("aside", {}, legendAndDownloads(id)));
    this.legendBox = byId(`${id}-legend`);
    new ResizeObserver(() => this.flows && this.width() !== this.room && this.show(this.flows)).observe(this.box);
  }

  // In a hidden frame, the box has none.
  width() {
    return Math.max(this.box.clientWidth, 240);
  }

  show(flows) {
    this.flows = flows;
    this.room = this.width();
    const parts = this.draw();
    const [height, width] = this.size;
    filled(this.svg, { viewBox: `0 0 ${width} ${height}`, width }, []);
    fill(this.svg, parts);
    this.legend().showIn(this.legendBox);
  }

  figure() {
    const parts = [...this.svg.children].filter((part) => !part.matches(".pointer")).map((part) => part.cloneNode(true));
    return { width: this.size[1], height: this.size[0], parts };
  }
}
