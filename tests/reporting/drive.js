// Uses the page as a reader would, and leaves what it saw in an element for the test to read.
{
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((node) => node.textContent);
  const [circle] = all("#circle");
  const box = circle.getBoundingClientRect();
  const fire = (type, reach, angle) => {
    const clientX = box.left + (box.width / 2) * (1 + reach * Math.cos(angle));
    const clientY = box.top + (box.height / 2) * (1 + reach * Math.sin(angle));
    circle.dispatchEvent(new PointerEvent(type, { clientX, clientY, bubbles: true }));
  };
  const set = (selector, value, type) => {
    all(selector)[0].value = value;
    all(selector)[0].dispatchEvent(new Event(type));
  };
  const inked = (selector) => {
    const [canvas] = all(selector);
    return canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
  };
  const membersByClick = () =>
    all("#arcs path").map((arc) => {
      arc.dispatchEvent(new MouseEvent("click", { bubbles: true }));
      return texts("#members bdi");
    });

  const seen = { painted: inked("#edges"), hovered: {} };
  for (let step = 0; step < 72; step++) {
    fire("pointermove", 0.95, (step * Math.PI) / 36);
    if (all("#tooltip")[0].hidden) continue;
    seen.hovered[texts("#tooltip strong")[0]] = Number(all("#highlights")[0].dataset.lit);
    seen.litWhileHovering ??= inked("#highlights");
  }
  fire("pointerleave", 2, 0);
  seen.litAfterwards = inked("#highlights");

  seen.levels = all("#level option").map(({ value }) => {
    set("#level", value, "change");
    return { members: membersByClick(), rows: all("#group-table tbody tr").length };
  });

  set("#level", 0, "change");
  seen.searches = {};
  for (const query of ["ZOE", "<b>", "no such node"]) {
    set("#search", query, "input");
    const groups = all("#group-table tbody tr").map((row) => Number(row.dataset.group));
    seen.searches[query] = { groups, marked: texts("#group-table mark") };
  }
  seen.injected = all("b, img:not([src^='data:'])").length;
  seen.requests = performance.getEntriesByType("resource").map(({ name }) => name);

  const result = document.body.appendChild(document.createElement("output"));
  result.textContent = encodeURIComponent(JSON.stringify(seen));
}
