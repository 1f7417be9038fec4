/** A line through points. */
export interface Series {
  readonly label: string;
  readonly points: readonly (readonly [number, number])[];
  /** `guide` is thin, dashed and grey. `path` rings its first point, and `track` also marks the others. */
  readonly style?: "guide" | "path" | "track" | undefined;
}

export interface Axis {
  readonly label: string;
  /** Default: round numbers that take in all points. */
  readonly range?: readonly [number, number] | undefined;
  readonly format?: ((value: number) => string) | undefined;
}

/** Series with the same label share a colour and an entry in the legend. */
export interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
}

const [WIDTH, HEIGHT] = [560, 480];
const FRAME = { left: 64, right: WIDTH - 24, top: 68, bottom: HEIGHT - 52 } as const;
/** Okabe and Ito's, which suit the colour-blind. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const GREY = "#666";

/** Charts side by side, as an SVG document. */
export function svgOf(charts: readonly Chart[]): string {
  const width = WIDTH * charts.length;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${HEIGHT}" viewBox="0 0 ${width} ${HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect width="${width}" height="${HEIGHT}" fill="#fff"/>`,
    ...charts.flatMap((chart, index) => [`<g transform="translate(${index * WIDTH})">`, ...marksOf(chart), "</g>"]),
    "</svg>\n",
  ].join("\n");
}

function marksOf({ title, x, y, series }: Chart): string[] {
  const { left, right, top, bottom } = FRAME;
  const points = series.flatMap((each) => each.points);
  const [across, up] = [scaleOf(x, points, 0, left, right), scaleOf(y, points, 1, bottom, top)];
  const legend = [...new Map(series.map((each) => [each.label, each])).values()];
  const colourOf = ({ label, style }: Series): string =>
    style === "guide" ? GREY : COLOURS[legend.findIndex((each) => each.label === label) % COLOURS.length]!;
  const strokeOf = (each: Series): string =>
    `fill="none" stroke="${colourOf(each)}" ${each.style === "guide" ? 'stroke-dasharray="4 4"' : 'stroke-width="1.8"'}`;
  let legendAt = left;
  return [
    text(title, left, 26, 'font-size="16" font-weight="bold"'),
    ...legend.flatMap((each) => {
      const at = legendAt;
      legendAt += 44 + 7 * each.label.length;
      return [`<path d="M${at} 48h20" ${strokeOf(each)}/>`, text(each.label, at + 26, 52)];
    }),
    ...across.ticks.flatMap(({ at, label }) => [
      `<path d="M${at} ${top}V${bottom}" stroke="#e4e4e4"/>`,
      text(label, at, bottom + 18, 'text-anchor="middle"'),
    ]),
    ...up.ticks.flatMap(({ at, label }) => [
      `<path d="M${left} ${at}H${right}" stroke="#e4e4e4"/>`,
      text(label, left - 8, at + 4, 'text-anchor="end"'),
    ]),
    text(x.label, (left + right) / 2, bottom + 40, 'text-anchor="middle"'),
    text(y.label, -(top + bottom) / 2, 18, 'text-anchor="middle" transform="rotate(-90)"'),
    ...series.flatMap((each) => {
      const placed = each.points.map(([a, b]) => [across.place(a), up.place(b)] as const);
      const dots = (each.style === "track" ? placed : placed.slice(0, each.style === "path" ? 1 : 0)).map(
        ([cx, cy], index) =>
          `<circle cx="${cx}" cy="${cy}" ${index === 0 ? `r="4.5" ${strokeOf(each)}` : `r="2.2" fill="${colourOf(each)}"`}/>`,
      );
      return [`<polyline points="${placed.join(" ")}" ${strokeOf(each)}/>`, ...dots];
    }),
  ];
}

interface Scale {
  place(value: number): number;
  readonly ticks: readonly { readonly at: number; readonly label: string }[];
}

function scaleOf({ range, format }: Axis, points: Series["points"], axis: 0 | 1, from: number, to: number): Scale {
  const values = range ?? points.map((point) => point[axis]);
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const rough = (Math.abs(most - least) || 1) / 7;
  const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough)!;
  const [start, end] = range ?? [step * Math.ceil(least / step - 1), step * Math.floor(most / step + 1)];
  const place = (value: number): number =>
    Math.round(10 * (from + ((value - start) / (end - start)) * (to - from))) / 10;
  const ticks = [];
  for (
    let index = Math.ceil(Math.min(start, end) / step - 1e-9);
    index * step <= Math.max(start, end) + 1e-9 * step;
    index++
  ) {
    const value = Number((index * step).toPrecision(10));
    ticks.push({ at: place(value), label: format?.(value) ?? String(value) });
  }
  return { place, ticks };
}

function text(words: string, x: number, y: number, attributes: string = ""): string {
  const safe = words.replace(/\p{Cc}/gu, " ").replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" ${attributes}>${safe}</text>`;
}
