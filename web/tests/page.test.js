// Drives the built page in Chromium, and holds what it saves to the program's output.
// With SCREENSHOTS set to a folder, each state is saved there.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const target = resolve("..", process.env.CARGO_TARGET_DIR ?? "target");
const scratch = mkdtempSync(join(tmpdir(), "bibcodec-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

const program = (...flags) =>
  spawnSync(join(target, "release/bibcodec"), ["convert", ...flags], { maxBuffer: 1 << 30 }).stdout;

function made(name, bytes) {
  writeFileSync(join(scratch, name), bytes);
  return join(scratch, name);
}

async function open(t, file, width = 960) {
  const page = await browser.newPage({ viewport: { width, height: 600 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => /^(blob:|data:|file:.*html$)/.test(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(pathToFileURL(join(target, "web/bibcodec.html")).href);
  if (file) await page.setInputFiles("#file", file);
  return page;
}

const shows = (page, id, text) => page.locator(id, { hasText: text }).waitFor({ timeout: 300_000 });

const screenshot = (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });

async function saved(page, button = "#save") {
  await page.locator("#save:enabled:visible").waitFor({ timeout: 300_000 });
  const [download] = await Promise.all([page.waitForEvent("download"), page.press(button, "Enter")]);
  return readFileSync(await download.path());
}

test("MARC-8 records are saved in each form", async (t) => {
  const file = "../examples/catalogue.mrc";
  const page = await open(t, file);
  await shows(page, "#lines", "Příběhy");
  await screenshot(page, "catalogue");
  assert.deepEqual(await saved(page), program(file));
  for (const form of ["marcxml", "json", "jsonl", "mrk"]) {
    await page.selectOption("#form", form);
    assert.deepEqual(await saved(page), program(file, "--as", form));
  }
});

test("a mislabelled tree is read by its words, or as the user chooses", async (t) => {
  const tree =
    "0 HEAD\n1 CHAR ANSEL\n0 @I1@ INDI\n1 NAME Ren\xe9e /M\xfcller/\n2 PLAC K\xf6ln, Gro\xdfe Stra\xdfe\n0 TRLR\n";
  const file = made("tree.ged", Buffer.from(tree, "latin1"));
  const page = await open(t, file);
  await shows(page, "#about", /says ANSEL for GEDCOM.*holds Windows-1252/);
  await shows(page, "#lines", "Renée /Müller/");
  await screenshot(page, "tree");
  assert.deepEqual(await saved(page), program(file));
  const readings = await page.locator("#readings bdi").allTextContents();
  assert.deepEqual([...new Set(readings)], readings);
  const other = page.locator("[name=from]").last();
  await other.check();
  assert.deepEqual(await saved(page), program(file, "-f", await other.inputValue()));
});

test("a damaged record is listed and can be saved, on a narrow screen", async (t) => {
  const file = "../examples/damaged.mrc";
  const page = await open(t, file, 360);
  await shows(page, "#errors", "record 2 (001 ex5), field 245");
  await screenshot(page, "damaged");
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
  assert.deepEqual(await saved(page), program(file));
  program(file, "--rejects", join(scratch, "bad"));
  assert.deepEqual(await saved(page, "#save-rejects"), readFileSync(join(scratch, "bad")));
});

test("pasted text is never markup, runs from right to left, and is repaired on request", async (t) => {
  const titles = ["<script>alert(1)</script><img src=x onerror=alert(2)> SchÃ¶ne BÃ¼cher", "שלום עולם (1)"];
  const text = titles.map((title) => `=LDR  00000nam a2200000 a 4500\n=245  10$a${title}\n\n`).join("");
  const page = await open(t);
  await screenshot(page, "start");
  await page.press("summary", "Enter");
  await page.fill("#text", text);
  await page.press("#use-text", "Enter");
  await shows(page, "#repairs", "<script>alert(1)</script><img src=x onerror=alert(2)> Schöne Bücher");
  await screenshot(page, "repair");
  assert.equal(await page.locator("main script, main img").count(), 0);
  assert.equal(await page.locator("#lines td:dir(rtl)").count(), 1);
  assert.deepEqual(await saved(page), program(made("pasted", text)));
  await page.press("#repair", "Space");
  assert.deepEqual(await saved(page), program(made("pasted", text), "--repair"));
});

test("200 MB can be cancelled and converted, and more than 500 is refused", async (t) => {
  const records = readFileSync("../examples/catalogue.mrc");
  const file = made("large.mrc", Buffer.alloc(records.length * Math.ceil(200e6 / records.length), records));
  const page = await open(t, file);
  await page.waitForFunction(() => document.getElementById("progress").value > 0.05);
  await screenshot(page, "working");
  await page.press("#cancel", "Enter");
  await shows(page, "#status", "Cancelled");
  await page.setInputFiles("#file", file);
  assert.ok((await saved(page)).equals(program(file)));
  truncateSync(file, 501e6);
  await page.setInputFiles("#file", file);
  await shows(page, "#status", "bibcodec convert FILE");
});
