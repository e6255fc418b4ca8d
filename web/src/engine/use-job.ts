// Keeps an answer in step with a request that changes as the user types.

import { useEffect, useMemo, useState } from "preact/hooks";

import type { Engine } from "./engine";
import type { AnswerTo, Request } from "./protocol";

const PAUSE_IN_TYPING_MS = 250;

export type Progress =
  | { state: "idle" }
  | { state: "running" }
  | { state: "cancelled" }
  | { state: "failed"; reason: string }
  | { state: "done"; milliseconds: number };

export interface Job<Answer> {
  progress: Progress;
  /** While a job runs, this is still the answer of the one before, so that the page does not flicker. */
  answer: Answer | undefined;
  cancel: () => void;
  runAgain: () => void;
}

interface Ending<Answer> {
  attempt: object;
  progress: Progress;
  answer?: Answer;
}

/** `request` must keep its identity until its content changes. Without one, there is nothing to do. */
export function useJob<Asked extends Request>(engine: Engine, request: Asked | undefined): Job<AnswerTo<Asked>> {
  const [repeats, setRepeats] = useState(0);
  const [ending, setEnding] = useState<Ending<AnswerTo<Asked>>>();
  const attempt = useMemo(() => ({ request, repeats, control: new AbortController() }), [request, repeats]);

  useEffect(() => {
    const { request, control } = attempt;
    if (request === undefined) {
      setEnding(undefined);
      return;
    }
    const end = (progress: Progress, answer?: AnswerTo<Asked>): void => {
      if (!control.signal.aborted) {
        setEnding({ attempt, progress, answer });
      }
    };
    const timer = setTimeout(() => {
      const start = performance.now();
      engine.run(request, control.signal).then(
        (answer) => end({ state: "done", milliseconds: performance.measure(request.job, { start }).duration }, answer),
        (error: unknown) => end({ state: "failed", reason: error instanceof Error ? error.message : String(error) }),
      );
    }, PAUSE_IN_TYPING_MS);
    return () => {
      clearTimeout(timer);
      control.abort();
    };
  }, [engine, attempt]);

  const unfinished: Progress = { state: request === undefined ? "idle" : "running" };
  return {
    progress: ending?.attempt === attempt ? ending.progress : unfinished,
    answer: request === undefined ? undefined : ending?.answer,
    cancel: () => {
      attempt.control.abort();
      setEnding({ attempt, progress: { state: "cancelled" } });
    },
    runAgain: () => setRepeats(repeats + 1),
  };
}
