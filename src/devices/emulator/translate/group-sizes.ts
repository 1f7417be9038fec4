import type { Tokens } from "./tokens.js";

/** A kernel that states the groups it is for checks them as it starts, since a GPU would refuse any other launch. */
export function checkGroupSizes(tokens: Tokens): void {
  for (const [index, { word }] of tokens.all.entries()) {
    const isBound = word === "__launch_bounds__";
    if (!isBound && !/^_*reqd_work_group_size_*$/.test(word)) continue;
    const end = tokens.skip(index + 1);
    const sizes = tokens.all.slice(index + 2, end - 1).map(({ text, gap }) => (gap ? ` ${text}` : text));
    tokens.drop(index, end);
    let body = end;
    while (!/^[{;]?$/.test(tokens.word(body))) body = tokens.skip(body);
    if (tokens.word(body) !== "{") continue;
    tokens.append(body, `ks::${isBound ? "require_at_most" : "require_sides"}(ks::Place(), ${sizes.join("")});`);
  }
}
