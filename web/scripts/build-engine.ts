// Compiles `rust/engine` into `generated/`. With `--quick` nothing is optimised: the module is large and slow.

import { execFileSync } from "node:child_process";
import { copyFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const TARGET = "wasm32-unknown-unknown";
const web = resolve(import.meta.dirname, "..");
const rust = join(web, "rust");
const generated = join(web, "generated");
const targetFolder = resolve(process.env.CARGO_TARGET_DIR ?? join(rust, "target"));

function run(command: string, ...args: string[]): void {
  const env = { ...process.env, CARGO_TARGET_DIR: targetFolder };
  try {
    execFileSync(command, args, { cwd: rust, env, stdio: "inherit" });
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  }
}

/** The page gives the command's bytes only if it has the same versions of their dependencies. */
function followTheWorkspacesLock(): void {
  const theirs = join(web, "../Cargo.lock");
  const ours = join(rust, "Cargo.lock");
  if (statSync(theirs).mtimeMs > (statSync(ours, { throwIfNoEntry: false })?.mtimeMs ?? 0)) {
    copyFileSync(theirs, ours);
  }
}

/** Functions with like names have like code, which gzip sees only if they are neighbours. Inlining would hide it. */
function shrink(module: string): void {
  const optimiser = fileURLToPath(import.meta.resolve("binaryen/bin/wasm-opt"));
  const passes = ["-O1", "--one-caller-inline-max-function-size=0", "--reorder-functions-by-name", "--strip-debug"];
  run(process.execPath, optimiser, module, ...passes, "--output", module);
}

const { quick } = parseArgs({ options: { quick: { type: "boolean" } } }).values;
followTheWorkspacesLock();
run("cargo", "build", "--package", "hedgerow-engine", "--target", TARGET, "--profile", quick ? "dev" : "release");
const compiled = join(targetFolder, TARGET, quick ? "debug" : "release", "hedgerow_engine.wasm");
run("cargo", "run", "--package", "hedgerow-bindgen", "--", compiled, generated);
if (!quick) {
  shrink(join(generated, "engine_bg.wasm"));
}
