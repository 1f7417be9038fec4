// Records as AoS, SoA or ASTA, after Sung, Liu and Hwu, "DL: A Data Layout Transformation System for Heterogeneous Computing".
import { elementOf } from "../meaning/types.js";
import type { LayoutPlan } from "../plan.js";
import { arrayPlanOf, choiceName, familyOf, indexThrough, type Layout, type Site } from "./layout.js";
import { rewriteMembers } from "./members.js";
import { hasWideField, membersOf, shapeOf } from "./shapes.js";

const [AOS, SOA] = [1, 0];
const TILES = [8, 16, 32, 64];
/** A warp. */
const FIRST_TILE = 32;

export function structureLayouts(site: Site): Layout[] {
  const { annotation, dimensions } = site;
  if (dimensions.length > 2)
    throw annotation.refusal(`${annotation.kind} takes one extent or two. For more, use grid.`);
  if (dimensions.length === 2) return [flatRecords(site, annotation.kind === "structure" ? "rows" : "columns")];
  return annotation.kind === "structure" ? [structs(site)] : discreteArrays(site);
}

/** Adds the choice and the plan, and gives the choice's name. */
function planned(
  site: Site,
  kind: LayoutPlan["kind"],
  arrays: LayoutPlan["arrays"] = site.arrays.map((each) => arrayPlanOf(site.kernel, each)),
): string {
  const { draft, kernel, dimensions } = site;
  const [plan, name] = [draft.planOf(kernel), choiceName(site, "tile")];
  const values = {
    structs: [AOS, ...TILES, SOA],
    rows: [AOS, ...TILES, SOA],
    columns: [SOA, ...TILES, AOS],
    discrete: [SOA, ...TILES, AOS],
  };
  const merging = kind === "discrete" ? " Unless it is 0, all are one buffer, whose last tile is padded." : "";
  const meaning = `Records in a tile of ${familyOf(site).name}: 1 is AoS, and 0 is SoA.${merging}`;
  plan.choices.push({ name, values: values[kind as keyof typeof values], start: FIRST_TILE, meaning });
  plan.layouts.push({ kind, arrays, extents: dimensions.map(({ formula }) => formula), tiles: [name] });
  return name;
}

function flatRecords(site: Site, kind: "rows" | "columns"): Layout {
  const { draft, prefix, extents } = site;
  const [tile, macro, place] = [
    planned(site, kind),
    draft.macro(prefix, "at"),
    draft.program.unit.fresh(`${prefix}_place`),
  ];
  const [outer, inner] = kind === "rows" ? ["record", "field"] : ["field", "record"];
  draft.include("carry", "tiles");
  draft.define(`
KS_FUNCTION int ${place}(int ${outer}, int ${inner}, int ${outer}s, int ${inner}s) {
  if (${tile} != ${kind === "rows" ? AOS : SOA}) ks_carry(&${outer}, &${inner}, ${inner}s);
  return ks_tiled(record, field, records, fields, ${tile});
}
#define ${macro}(${outer}, ${inner}) ${place}(${outer}, ${inner}, ${extents.join(", ")})`);
  return { ...familyOf(site), rewrite: (uses) => indexThrough(macro, site, uses) };
}

function structs(site: Site): Layout {
  const { draft, kernel, annotation, arrays, prefix, extents } = site;
  const { program } = draft;
  const [{ name, type }] = arrays as [(typeof arrays)[0]];
  const record = elementOf(type);
  if (!membersOf(program, record, true))
    throw annotation.refusal(
      `${name} holds ${type.name}, which is not a plain struct with one definition in the file. For records of plain numbers, write ${name}[count][fields].`,
    );
  const other = arrays.find((each) => each.type.name !== type.name);
  if (other)
    throw annotation.refusal(`${name} and ${other.name} hold different types, so each needs its own annotation.`);
  const element = shapeOf(program, record, arrays[0]!.node, true);
  if (hasWideField(element))
    throw annotation.refusal(`${name} has a member of over 16 bytes that is neither an array nor a struct.`);
  const tile = planned(
    site,
    "structs",
    arrays.map((each) => ({ ...arrayPlanOf(kernel, each), element })),
  );
  const macro = draft.macro(prefix, "at");
  draft.include("tiles", "members");
  draft.define(`#define ${macro}(base, record, member) KS_MEMBER(base, record, member, ${extents[0]}, ${tile})`);
  return { ...familyOf(site), splitsElements: true, rewrite: (uses) => rewriteMembers(site, macro, uses) };
}

/** Each array is a field. They are passed as one buffer, so no pointer may lead into two of them. */
function discreteArrays(site: Site): Layout[] {
  const { draft, annotation, arrays, kernel } = site;
  if (arrays.length < 2)
    throw annotation.refusal("discrete needs several arrays, or one with two extents: fields[5][count].");
  const sizes = arrays.map((each) => JSON.stringify(arrayPlanOf(kernel, each).element ?? each.type.name));
  const odd = arrays.find((_, index) => sizes[index] !== sizes[0]);
  if (odd)
    throw annotation.refusal(
      `the elements of ${odd.name} and ${arrays[0]!.name} differ in size, so they cannot share tiles.`,
    );
  const tile = planned(site, "discrete");
  draft.include("splits");
  return arrays.map((array, field) => {
    const [macro, place] = [
      draft.macro(site.prefix, array.name, "at"),
      draft.program.unit.fresh(`${site.prefix}_place`),
    ];
    draft.define(`
KS_FUNCTION int ${place}(int record, int field) {
  return ${tile} ? ks_where(ks_which(0, record, 0, ${tile}) * ${arrays.length} + field, record, 0, ${tile}) : record;
}`);
    draft.define(`#define ${macro}(record) ${place}(record, ${field})`);
    return {
      ...familyOf({ ...site, arrays: [array], extents: [] }),
      rewrite: (uses) => indexThrough(macro, site, uses),
    };
  });
}
