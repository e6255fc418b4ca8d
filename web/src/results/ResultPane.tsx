import type { ComponentChildren, VNode } from "preact";

import type { Answer } from "../engine/protocol";
import type { Job, Progress } from "../engine/use-job";
import { Sentence } from "./Sentence";

export interface Verdict {
  tone: "good" | "warning" | "error" | "plain";
  word: string;
  meaning: string;
}

interface Props<Result> {
  job: Job<Answer<Result>>;
  /** What to do while there is no input. */
  invitation: string;
  verdictOn: (result: Result) => Verdict;
  controls?: ComponentChildren;
  children: ComponentChildren;
}

function verdictOf<Result>({ job, invitation, verdictOn }: Props<Result>): Verdict | undefined {
  const { progress, answer } = job;
  if (progress.state === "idle") {
    return { tone: "plain", word: "waiting", meaning: invitation };
  }
  if (progress.state === "cancelled") {
    return { tone: "plain", word: "cancelled", meaning: "change the input, or run it again" };
  }
  if (progress.state === "failed") {
    return { tone: "error", word: "stopped", meaning: progress.reason };
  }
  if (answer?.result === null) {
    return { tone: "error", word: "error", meaning: answer.messages[0]?.text ?? "" };
  }
  return answer && verdictOn(answer.result);
}

function timeTaken(progress: Progress): string {
  if (progress.state !== "done") {
    return "";
  }
  const { milliseconds } = progress;
  return milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}

/** The state of a job, its verdict, and below them the children. */
export function ResultPane<Result>(props: Props<Result>): VNode {
  const { job, controls, children } = props;
  const isRunning = job.progress.state === "running";
  const verdict = verdictOf(props);
  return (
    <section class="pane result" aria-label="Result">
      <div class="bar">
        <h2>Result</h2>
        {controls}
        <span class="job">
          <span class={isRunning ? "working" : "muted"}>{isRunning ? "Working…" : timeTaken(job.progress)}</span>
          {/* One button for both, so that it keeps the focus. */}
          <button disabled={job.progress.state === "idle"} onClick={isRunning ? job.cancel : job.runAgain}>
            {isRunning ? "Cancel" : "Run again"}
          </button>
        </span>
      </div>
      <div class="report" aria-busy={isRunning} tabIndex={0} role="group" aria-label="Report">
        <div role="status">
          {verdict && (
            <p class={`verdict ${verdict.tone}`}>
              <strong>{verdict.word}</strong>: <Sentence text={verdict.meaning} />
            </p>
          )}
        </div>
        {children}
      </div>
    </section>
  );
}
