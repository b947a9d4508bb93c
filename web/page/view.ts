// Shows results. Text from a file only ever becomes a text node.

import type { Answers, Counts, Detection, Findings } from "./protocol.ts";

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

export const FORMATS: Record<string, { name: string; extension: string }> = {
  marc: { name: "a file of MARC records", extension: "mrc" },
  marcxml: { name: "a MARCXML file", extension: "xml" },
  json: { name: "a file of MARC records in JSON", extension: "json" },
  jsonl: { name: "a file of MARC records in JSON", extension: "jsonl" },
  mrk: { name: "a file of MARC records as mnemonic text", extension: "mrk" },
  mab2: { name: "a file of MAB2 records", extension: "mab" },
  gedcom: { name: "a GEDCOM family tree", extension: "ged" },
  text: { name: "plain text", extension: "txt" },
};

function element(name: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** The build takes these from the tables. */
declare const TITLES: Record<string, string>;

/** What people call an encoding. Those of the web are in capitals, as in UTF-8, but for a maker's name. */
function title(name: string): string {
  if (Object.hasOwn(TITLES, name)) return TITLES[name] ?? name;
  return name.toUpperCase().replace(/WINDOWS|MACINTOSH/, (maker) => maker.charAt(0) + maker.slice(1).toLowerCase());
}

function listed(counts: Counts, none: string, shown = title): string {
  const names = counts.map(([name, count]) => {
    const own = name === null ? none : shown(name);
    return counts.length > 1 ? `${own} (${counted(count, "record")})` : own;
  });
  return new Intl.ListFormat("en").format(names);
}

function table(id: string, rows: string[][], total = rows.length): void {
  const cell = (text: string) => Object.assign(element("td", text), { dir: "auto" });
  const section = byId(id);
  section.hidden = total === 0;
  section.querySelector("tbody")?.replaceChildren(...rows.map((row) => element("tr", ...row.map(cell))));
  const more = total > rows.length ? `These are the first ${rows.length} of ${total.toLocaleString("en")}.` : "";
  section.querySelector(".more")?.replaceChildren(more);
}

export function showDetection(name: string, found: Detection): void {
  const dialects = found.isMarc && found.dialects.length > 0 ? ` in ${listed(found.dialects, "", String)}` : "";
  const size = found.format === "text" ? "" : `, with ${counted(found.records, "record")}${dialects}`;
  const sentences = [
    `${name} is ${FORMATS[found.format]?.name}${size}.`,
    found.labels.some(([label]) => label !== null)
      ? `Its label, which should name its character set, says ${listed(found.labels, "nothing")}.`
      : "It has no label that names its character set.",
    found.encodings.length > 0
      ? `Its words show that it holds ${listed(found.encodings, "text that is too close to call")}.`
      : "It has only plain letters, which need no converting.",
  ];
  byId("about").replaceChildren(...sentences.map((sentence) => element("p", sentence)));

  const choice = (value: string, ...label: (Node | string)[]) => {
    const input = Object.assign(document.createElement("input"), { type: "radio", name: "from", value });
    input.checked = value === "";
    return element("label", input, ...label);
  };
  const looks = found.readings.map(([, words]) => words.normalize().replace(/\p{C}/gu, ""));
  const distinct = found.readings.filter((_, index) => looks.indexOf(looks[index] ?? "") === index);
  byId("readings").replaceChildren(
    choice("", "Let the words decide (recommended)"),
    ...distinct.map(([encoding, words]) => choice(encoding, element("b", title(encoding)), element("bdi", words))),
  );
  byId("reading").hidden = found.readings.length === 0;
  byId("forms").hidden = !found.isMarc;
  byId<HTMLSelectElement>("form").value = found.isMarc ? found.format : "marc";
}

export function showResult(lines: Answers["sample"], findings: Findings, repairs: Findings["repairs"]): void {
  table(
    "lines",
    lines.map(({ place, text }) => [place, text]),
  );
  table(
    "repairs",
    repairs.first.map(({ place, before, after }) => [place, before, after]),
    repairs.count,
  );
  const problems = ({ first }: Findings["errors"]) =>
    first.map(({ place, cause, near, advice }) => [place, near ? `${cause}, near “${near}”` : cause, advice]);
  const lists: [string, Findings["errors"]][] = [
    ["errors", findings.errors],
    ["warnings", findings.warnings],
  ];
  for (const [id, list] of lists) table(id, problems(list), list.count);
  byId("save-rejects").hidden = findings.notConverted === 0;
}

export function outcome({ converted, notConverted, leftOut }: Findings): string {
  if (converted + notConverted === 0) return "The text is ready to save.";
  const ready = `${counted(converted, "record")} converted to UTF-8.`;
  if (notConverted === 0) return ready;
  const where = leftOut > 0 ? "left out of the result" : "left unchanged in the result";
  return `${ready} ${counted(notConverted, "record")} not converted, and ${where}.`;
}
