// The page's end of the worker.

import moduleAddress from "../../generated/engine_bg.wasm?url";
import type { AnswerTo, FromWorker, Request } from "./protocol";
import EngineWorker from "./worker?worker&inline";

export class Engine {
  /** A worker that has finished its job. One that was cancelled, or has failed, never comes back. */
  private idle: Worker | undefined;

  private constructor(private readonly module: WebAssembly.Module) {}

  /** The module is compiled once, so a new worker needs neither the network nor the compiler. */
  static async load(): Promise<Engine> {
    const response = await fetch(moduleAddress);
    if (!response.ok) {
      throw new Error(`the server answered ${response.status} for ${response.url}`);
    }
    const canStream = response.headers.get("Content-Type") === "application/wasm";
    const compiling = canStream
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer());
    return new Engine(await compiling);
  }

  /** Each job has a worker to itself, so no answer can be taken for that of another job. */
  async run<Asked extends Request>(request: Asked, signal?: AbortSignal): Promise<AnswerTo<Asked>> {
    signal?.throwIfAborted();
    const worker = this.idle ?? this.newWorker();
    this.idle = undefined;
    try {
      const json = await ask(worker, request, signal);
      this.keep(worker);
      return JSON.parse(json) as AnswerTo<Asked>;
    } catch (error) {
      worker.terminate();
      throw error;
    }
  }

  private newWorker(): Worker {
    const worker = new EngineWorker();
    worker.postMessage(this.module);
    return worker;
  }

  private keep(worker: Worker): void {
    this.idle?.terminate();
    this.idle = worker;
  }
}

function ask(worker: Worker, request: Request, signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    signal?.addEventListener("abort", () => reject(new Error("The job was cancelled.")));
    worker.onerror = () => reject(new Error("The browser could not run the worker."));
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if ("json" in data) {
        resolve(data.json);
      } else {
        reject(new Error(data.failure));
      }
    };
    worker.postMessage(request);
  });
}
