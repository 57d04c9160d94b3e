// Writes the page into the folder that is given, with the licences of the packages that it holds.

import { copyFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { buildSync } from "esbuild";

const [outdir = "dist"] = process.argv.slice(2);
const { metafile } = buildSync({
  entryPoints: [
    { in: "src/main.ts", out: "stage" },
    { in: "src/stage.css", out: "stage" },
  ],
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  loader: { ".woff2": "dataurl" },
  metafile: true,
});
copyFileSync("src/index.html", join(outdir, "index.html"));

const packages = Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
const licences = [...new Set(packages)].sort().map((folder) => {
  const files = readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
  const texts = files.map((name) => readFileSync(join(folder, name), "utf8"));
  return [`== ${folder.replace(/^.*node_modules\//, "")}`, ...texts].join("\n\n");
});
writeFileSync(join(outdir, "licences.txt"), licences.join("\n"));
