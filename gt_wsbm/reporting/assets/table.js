// A sortable table that shows its first rows. A column has a title, a cell for a row and, if it
// can be sorted, a numerical key. A row is a number.
class Table {
  constructor(id, { first, noun, onPick, isSelected }) {
    Object.assign(this, { first, noun, isSelected, limit: first, sorting: null, table: byId(id) });
    this.more = element("button", { id: `${id}-more`, class: "more", type: "button", hidden: "" });
    this.more.addEventListener("click", () => this.draw((this.limit *= 5)));
    this.table.parentElement.after(element("p", {}, this.more));
    this.table.createTHead();
    this.table.createTBody().addEventListener("click", (event) => {
      const row = event.target.closest("tr");
      // A click that ends a selection of text is no choice.
      const isChoice = event.target.closest("button") || getSelection().isCollapsed;
      if (row && isChoice) onPick(Number(row.dataset.row), event);
    });
  }

  // Without a chosen order, rows follow `key` downwards, or else stay as they are.
  show(columns, rows, { key, prepare } = {}) {
    Object.assign(this, { columns: columns.filter(Boolean), rows, key, prepare });
    this.draw();
  }

  firstRows(limit) {
    const column = this.columns.find(({ id }) => id === this.sorting?.id);
    const key = column ? (row) => this.sorting.sign * column.key(row) : this.key;
    return key ? largest(this.rows, key, limit) : this.rows.slice(0, limit);
  }

  heading({ id, title, key, kind, rising }) {
    if (!key) return element("th", { class: kind, scope: "col" }, title);
    const sign = this.sorting?.id === id ? this.sorting.sign : 0;
    const click = () => {
      this.sorting = { id, sign: sign ? -sign : rising ? -1 : 1 };
      this.draw();
    };
    const sorted = sign ? (sign > 0 ? "descending" : "ascending") : null;
    const button = element("button", { type: "button", "data-key": id, click }, title);
    return element("th", { class: kind, scope: "col", "aria-sort": sorted }, button);
  }

  draw(limit = this.limit) {
    const rows = this.firstRows(limit);
    const prepared = this.prepare?.(rows);
    const cells = (row) =>
      this.columns.map(({ id, title, kind, cell }) =>
        element("td", { class: kind, "data-title": title, "data-column": id }, element("div", {}, cell(row, prepared))),
      );
    keepingFocus(() => {
      fill(this.table.tHead, element("tr", {}, this.columns.map((column) => this.heading(column))));
      fill(this.table.tBodies[0], rows.map((row) => element("tr", { "data-row": row }, cells(row))));
    });
    const left = this.rows.length - rows.length;
    if (!left && document.activeElement === this.more) this.table.focus({ preventScroll: true });
    this.more.hidden = !left;
    this.more.textContent = `${amount(rows.length)} of ${counted(this.rows.length, this.noun)} shown`;
    this.mark();
  }

  // Leaves the rows in place, and with them any selected text.
  mark() {
    for (const row of this.table.tBodies[0].rows) {
      row.classList.toggle("selected", Boolean(this.isSelected?.(Number(row.dataset.row))));
    }
  }
}
