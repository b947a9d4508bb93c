// Gives a job to a worker of its own, so that ending the worker cancels it.

import type { Answers, Job, Message, Options } from "./protocol.ts";

const embedded = (id: string): string => document.getElementById(id)?.textContent ?? "";

const script = URL.createObjectURL(new Blob([embedded("worker")], { type: "text/javascript" }));

async function compile(): Promise<WebAssembly.Module> {
  const packed = Uint8Array.from(atob(embedded("engine")), (character) => character.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

const compiled = compile();

export async function ask<Task extends keyof Answers>(
  task: Task,
  file: Blob,
  options: Options,
  signal: AbortSignal,
  progress: (share: number) => void,
): Promise<{ value: Answers[Task]; output: Blob }> {
  const job: Job = { engine: await compiled, request: { task, ...options }, file };
  signal.throwIfAborted();
  const worker = new Worker(script);
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      worker.onerror = (event) => reject(new Error(event.message));
      worker.onmessage = ({ data }: MessageEvent<Message>) => {
        if ("read" in data) progress(data.read / Math.max(file.size, 1));
        else if ("error" in data) reject(new Error(data.error));
        else resolve({ value: data.value as Answers[Task], output: data.output });
      };
      worker.postMessage(job);
    });
  } finally {
    worker.terminate();
  }
}
