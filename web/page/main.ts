// Takes a file or pasted text through detecting, converting and saving.

import { ask } from "./engine.ts";
import type { Answers, Detection, Options } from "./protocol.ts";
import { byId, FORMATS, outcome, showDetection, showResult } from "./view.ts";

/** The result is held in memory until it is saved. */
const LARGEST = 500e6;

type Step = <Task extends keyof Answers>(
  doing: string,
  task: Task,
  file: Blob,
  options: Options,
) => Promise<{ value: Answers[Task]; output: Blob }>;

const progress = byId<HTMLProgressElement>("progress");
const repair = byId<HTMLInputElement>("repair");
let current: { file: File; found: Detection; output?: Blob } | undefined;
let running = new AbortController();

function say(text: string, isFault = false): void {
  byId("status").textContent = text;
  byId("status").classList.toggle("fault", isFault);
}

/** Does some steps, in place of any that are under way, and says how they ended. */
async function work(steps: (step: Step) => Promise<string>): Promise<void> {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  byId("working").hidden = false;
  try {
    say(
      await steps((doing, task, file, options) => {
        say(`${doing}…`);
        progress.value = 0;
        return ask(task, file, options, signal, (share) => {
          progress.value = share;
        });
      }),
    );
  } catch (error) {
    if (signal.aborted) return;
    say(error instanceof Error ? error.message : String(error), true);
  }
  byId("working").hidden = true;
}

function options(found: Detection): Options {
  const chosen = document.querySelector<HTMLInputElement>("[name=from]:checked")?.value;
  return {
    from: chosen || (found.format === "text" ? (found.encodings[0]?.[0] ?? undefined) : undefined),
    form: found.isMarc ? byId<HTMLSelectElement>("form").value : undefined,
    repair: repair.checked,
  };
}

async function convert(step: Step): Promise<string> {
  const own = current;
  if (!own) return "";
  delete own.output;
  byId<HTMLButtonElement>("save").disabled = true;
  const chosen = options(own.found);
  const lines = await step("Choosing lines to show", "sample", own.file, chosen);
  const { value, output } = await step("Converting", "convert", own.file, chosen);
  const garbled = chosen.repair ? value : (await step("Looking for garbled text", "check", own.file, chosen)).value;
  own.output = output;
  showResult(lines.value, value, garbled.repairs);
  byId("result").hidden = byId<HTMLButtonElement>("save").disabled = false;
  return outcome(value);
}

function take(file: File | undefined): void {
  if (!file) return;
  current = undefined;
  byId("found").hidden = byId("result").hidden = true;
  repair.checked = false;
  void work(async (step) => {
    if (file.size > LARGEST) {
      throw new Error(
        "This page takes files of up to 500 MB. The bibcodec program takes any size: bibcodec convert FILE -o OUT",
      );
    }
    const { value: found } = await step("Reading", "detect", file, {});
    if (found.foreign) throw new Error(found.foreign);
    current = { file, found };
    showDetection(file.name, found);
    byId("found").hidden = false;
    return convert(step);
  });
}

function save(bytes: Blob, file: File, suffix: string, format: string): void {
  const stem = file.name.replace(/(\.\w+)?(\.gz)?$/, "");
  const href = URL.createObjectURL(bytes);
  Object.assign(document.createElement("a"), {
    href,
    download: `${stem}-${suffix}.${FORMATS[format]?.extension}`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const chooser = byId<HTMLInputElement>("file");
chooser.onchange = () => {
  take(chooser.files?.[0]);
  // So that the same file can be chosen again.
  chooser.value = "";
};
byId("use-text").onclick = () => take(new File([byId<HTMLTextAreaElement>("text").value], "pasted.txt"));
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  take(event.dataTransfer.files[0]);
};
for (const id of ["readings", "form", "repair"]) byId(id).onchange = () => work(convert);
byId("cancel").onclick = () => {
  running.abort();
  byId("working").hidden = true;
  say("Cancelled. Choose a file to start again.");
  chooser.focus();
};
byId("save").onclick = () => {
  if (current?.output) save(current.output, current.file, "utf8", options(current.found).form ?? current.found.format);
};
byId("save-rejects").onclick = () => {
  if (!current?.output) return;
  const { file, found } = current;
  void work(async (step) => {
    const { value, output } = await step("Collecting the records", "rejects", file, options(found));
    save(output, file, "not-converted", found.format);
    return `Saved what was not converted, as it came: ${value.notConverted} of the records.`;
  });
};
