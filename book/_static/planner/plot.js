// The plot, drawn at the size it is shown so that its text stays readable on a phone.
"use strict";

Planner.number = (() => {
  const plain = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
  return (value, digits = 4) => {
    if (value > 0 && value < 1e-4) return "< 0.0001";
    if (value < 1e6) return plain.format(value.toPrecision(digits));
    const [mantissa, exponent] = value.toExponential(digits - 1).split("e+");
    const power = `10${exponent.replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit])}`;
    return Number(mantissa) === 1 ? power : `${Number(mantissa)} × ${power}`;
  };
})();

Planner.draw = (() => {
  const { threshold, followUp } = Planner.rule;
  const MARGIN = { left: 54, right: 12, top: 32, bottom: 38 };
  const LOWEST_POWER = -2;

  function add(parent, tag, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  const steps = (from, to, by) =>
    Array.from({ length: Math.floor((to - from) / by) + 1 }, (_, i) => from + i * by);

  // Ticks, and each count's place from 0 to 1. Smaller counts rest on the axis.
  function logScale(most) {
    const by = Math.ceil((Math.log10(most) - LOWEST_POWER) / 6);
    const span = by * Math.ceil((Math.log10(most) - LOWEST_POWER) / by);
    return {
      ticks: steps(LOWEST_POWER, LOWEST_POWER + span, by).map((power) => Number(`1e${power}`)),
      place: (count) => Math.max(0, Math.log10(count) - LOWEST_POWER) / span,
    };
  }

  return function draw(svg, result) {
    const { width, height } = svg.getBoundingClientRect();
    const [left, right] = [MARGIN.left, width - MARGIN.right];
    const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
    svg.replaceChildren();
    svg.onpointermove = svg.onpointerdown = svg.onpointerleave = null;
    const label = (x, y, anchor, text, kind = "") =>
      add(svg, "text", { x, y, "text-anchor": anchor, class: kind }, text);
    const line = (x1, y1, x2, y2, kind) => add(svg, "line", { x1, y1, x2, y2, class: kind });
    if (!result) return label(width / 2, height / 2, "middle", "No curve: see the message below.");

    const { points, last, applications } = result;
    const end = points.at(-1).day;
    const scale = logScale(Math.max(...points.flatMap((point) => [point.eggs, point.live])));
    const x = (day) => left + (day / end) * (right - left);
    const y = (count) => bottom - scale.place(count) * (bottom - top);

    if (applications.length) {
      const band = { x: x(last), y: top, width: x(followUp) - left, height: bottom - top };
      add(svg, "rect", { ...band, class: "watch" });
    }
    for (const tick of scale.ticks) {
      line(left, y(tick), right, y(tick), "grid");
      label(left - 6, y(tick) + 4, "end", Planner.number(tick), "count");
    }
    const weeks = Math.ceil(((end / 7) * 36) / (right - left));
    for (const day of steps(0, end, 7 * weeks)) label(x(day), bottom + 16, "middle", day, "day");
    label((left + right) / 2, height - 4, "middle", "days since the first lice");
    for (const { day, comb } of applications) {
      line(x(day), top, x(day), bottom, "applied");
      if (comb) add(svg, "circle", { cx: x(day), cy: top - 5, r: 2.5, class: "mark" });
      else add(svg, "path", { d: `M${x(day)} ${top - 1}l-4-8h8z`, class: "mark" });
    }
    line(left, y(threshold), right, y(threshold), "threshold");
    for (const kind of ["eggs", "live"]) {
      const corner = (point) => `${x(point.day).toFixed(1)},${y(point[kind]).toFixed(1)}`;
      add(svg, "polyline", { points: points.map(corner).join(" "), class: kind });
    }

    const cursor = line(0, top, 0, bottom, "cursor");
    const readout = label(0, 12, "start", "", "readout");
    svg.onpointerleave = () => {
      cursor.style.display = "none";
      readout.textContent = "number on the head (log scale)";
    };
    svg.onpointermove = svg.onpointerdown = (event) => {
      const share = (event.clientX - svg.getBoundingClientRect().left - left) / (right - left);
      const day = Math.round(Math.min(1, Math.max(0, share)) * end);
      const point = points.findLast((point) => point.day === day);
      const [eggs, live] = [point.eggs, point.live].map((count) => Planner.number(count, 3));
      cursor.style.display = "";
      cursor.setAttribute("transform", `translate(${x(day)})`);
      readout.textContent = `Day ${day}: ${eggs} eggs, ${live} live lice`;
    };
    svg.onpointerleave();
  };
})();
