// Makes the one file: npm run build -- ENGINE.wasm OUT.html

import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const [engine = "", out = ""] = process.argv.slice(2);

/** The title of each set, by its name. */
const [headings = [], ...sets] = readFileSync("../data/sets.tsv", "utf8")
  .split("\n")
  .map((line) => line.split("\t"));
const titles = Object.fromEntries(sets.map((cells) => ["set", "title"].map((name) => cells[headings.indexOf(name)])));

const bundled = (name: string): string =>
  buildSync({
    entryPoints: [`page/${name}`],
    bundle: true,
    write: false,
    target: "es2022",
    define: { TITLES: JSON.stringify(titles) },
  }).outputFiles[0]?.text ?? "";

const parts: Record<string, string> = {
  ENGINE: gzipSync(readFileSync(engine), { level: 9 }).toString("base64"),
  STYLE: readFileSync("page/style.css", "utf8"),
  WORKER: bundled("worker.ts"),
  MAIN: bundled("main.ts"),
};
writeFileSync(
  out,
  readFileSync("page/page.html", "utf8").replace(/@([A-Z]+)@/g, (_, name: string) => parts[name] ?? ""),
);
