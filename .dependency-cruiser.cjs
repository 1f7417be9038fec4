// A folder of src/ imports only from the rows below its own; docs/architecture.md says what each is for.
const rows = [
  ["cli"],
  ["cryoem"],
  ["suite", "report", "rewrite"],
  ["ops", "inspect", "analysis", "self-test"],
  ["runtime"],
  ["tuning"],
  ["cluster"],
  ["workers", "formats"],
  ["devices", "search", "store"],
  ["problem", "gpu"],
  ["space", "files"],
  ["errors"],
];

// The application tunes only through what any user can import. Beside that it has files, and their errors.
const narrower = { cryoem: "^src/((index|ops)\\.ts$|(cryoem|formats/mrc|formats/star|files|errors)/)" };

const oneWay = rows.flatMap((row, index) =>
  row.map((folder) => ({
    name: `${folder}-imports-downward`,
    severity: "error",
    from: { path: `^src/${folder}/` },
    to: {
      path: "^src/",
      pathNot: narrower[folder] ?? `^src/(${[folder, ...rows.slice(index + 1).flat()].join("|")})/`,
    },
  })),
);

module.exports = {
  forbidden: [
    ...oneWay,
    {
      name: "every-folder-has-a-row",
      severity: "error",
      from: { path: "^src/[^/]+/", pathNot: `^src/(${rows.flat().join("|")})/` },
      to: {},
    },
    {
      name: "portable-folders-import-nothing-from-node",
      severity: "error",
      from: { path: "^src/(errors|space|problem|search)/" },
      to: { path: "^(src/files/|[^/]+(/promises)?$)" },
    },
    {
      name: "the-web-entry-reaches-nothing-from-node",
      severity: "error",
      from: { path: "^src/web\\.ts$" },
      to: { path: "^(src/(files|workers)/|[^/]+(/promises)?$)", reachable: true },
    },
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default"] },
  },
};
