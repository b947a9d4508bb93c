// What the page asks of the engine, and what it answers. `src/main.rs` is the other side.

export interface Options {
  from?: string | undefined;
  form?: string | undefined;
  repair?: boolean;
}

export type Counts = [name: string | null, records: number][];

export interface Detection {
  format: string;
  isMarc: boolean;
  foreign: string | null;
  records: number;
  dialects: Counts;
  labels: Counts;
  encodings: Counts;
  readings: [encoding: string, words: string][];
}

export interface Listed<T> {
  count: number;
  first: T[];
}

export interface Problem {
  place: string;
  cause: string;
  near: string;
  advice: string;
}

export interface Findings {
  converted: number;
  notConverted: number;
  leftOut: number;
  errors: Listed<Problem>;
  warnings: Listed<Problem>;
  repairs: Listed<{ place: string; before: string; after: string }>;
}

export interface Answers {
  detect: Detection;
  sample: { place: string; text: string }[];
  check: Findings;
  convert: Findings;
  rejects: Findings;
}

export interface Job {
  engine: WebAssembly.Module;
  request: Options & { task: keyof Answers };
  file: Blob;
}

export type Message = { read: number } | { error: string } | { value: unknown; output: Blob };
