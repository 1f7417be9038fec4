import type { Failures } from "../../analysis/failures.js";
import { formatFailing } from "../../analysis/sentences.js";
import { abridged } from "../../errors/input-error.js";
import { counted, formatCount } from "../../problem/figures.js";
import { html } from "./dom.js";
import { caption, plainTable, prose, scroller, section } from "./parts.js";

export function failuresSection({ count, byCause, byValue }: Failures, recorded: number): HTMLElement {
  const causes = byCause.map(({ count, status, message }) => [formatCount(count), status, html("code", {}, message)]);
  const values = byValue.map(({ parameter, value, failed, tried }) => [
    html("code", {}, abridged(`${parameter} = ${value}`, 80)),
    formatFailing(failed, tried),
  ]);
  const rest = byCause.reduce((left, cause) => left - cause.count, count);
  return section(
    "failures",
    "Failures",
    prose(`${formatFailing(count, recorded)} failed. The table of results has each one's message.`),
    scroller("causes", "Failures by cause", plainTable(["count", "cause", "message"], causes, [1, 2])),
    rest > 0 && caption(`Rarer causes have ${counted(rest, "more failure")}.`),
    values.length > 0 &&
      scroller("suspects", "Failures by value", plainTable(["most suspect values", "failed"], values, [0])),
  );
}
