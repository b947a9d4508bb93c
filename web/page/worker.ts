// Runs the engine on one job, with the few calls of WASI that it makes.

import type { Job, Message } from "./protocol.ts";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const PIECE = 4 << 20;
const NOT_SUPPORTED = 52;

const send = (message: Message): void => postMessage(message);

function run({ engine, request, file }: Job): Message {
  let memory: WebAssembly.Memory;
  let waiting = new TextEncoder().encode(`${JSON.stringify(request)}\n`);
  let read = 0;
  const output: BlobPart[] = [];
  const report: Uint8Array<ArrayBuffer>[] = [];
  const bytes = (at: number, length: number) => new Uint8Array(memory.buffer, at >>> 0, length);
  const word = (at: number) => new DataView(memory.buffer).getUint32(at >>> 0, true);
  const answer = (at: number, value: number): number => {
    new DataView(memory.buffer).setUint32(at >>> 0, value, true);
    return 0;
  };

  const calls: Record<string, (a: number, b: number, c: number, d: number) => number> = {
    fd_read(_, buffers, __, count) {
      if (waiting.length === 0) {
        waiting = new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.slice(read, read + PIECE)));
        read += waiting.length;
        send({ read });
      }
      const given = waiting.subarray(0, word(buffers + 4));
      bytes(word(buffers), given.length).set(given);
      waiting = waiting.subarray(given.length);
      return answer(count, given.length);
    },
    fd_write(descriptor, buffers, length, count) {
      let written = 0;
      for (let at = buffers; at < buffers + 8 * length; at += 8) {
        const piece = bytes(word(at), word(at + 4)).slice();
        (descriptor === 1 ? output : report).push(piece);
        written += piece.length;
      }
      return answer(count, written);
    },
    environ_sizes_get: (count, size) => answer(count, 0) + answer(size, 0),
    random_get(at, length) {
      crypto.getRandomValues(bytes(at, length));
      return 0;
    },
  };
  const imports = WebAssembly.Module.imports(engine).map(({ name }) => [name, calls[name] ?? (() => NOT_SUPPORTED)]);
  const { exports } = new WebAssembly.Instance(engine, { wasi_snapshot_preview1: Object.fromEntries(imports) });
  memory = exports.memory as WebAssembly.Memory;
  (exports._start as () => void)();

  const text = new TextDecoder().decode(new FileReaderSync().readAsArrayBuffer(new Blob(report)));
  return { ...JSON.parse(text), output: new Blob(output) };
}

self.onmessage = ({ data }: MessageEvent<Job>): void => {
  try {
    send(run(data));
  } catch (error) {
    send({ error: `The file could not be read to its end (${error}). Try this: choose it again.` });
  }
};
