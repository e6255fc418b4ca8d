import type { VNode } from "preact";
import { useMemo } from "preact/hooks";

import type { Comparison } from "../engine/protocol";
import { useJob } from "../engine/use-job";
import { download } from "../files/download";
import { copyOf, type Held } from "../files/project";
import { useSource } from "../files/use-source";
import { replaceProject } from "../panes/replace-project";
import { SchemaPane } from "../panes/SchemaPane";
import { ofChange, ofMessage } from "../results/finding";
import { FindingList } from "../results/FindingList";
import { Notes } from "../results/Notes";
import { ResultPane, type Verdict } from "../results/ResultPane";
import { useGuide } from "../results/use-guide";
import type { ViewProps } from "./view";

const TONES: Record<Comparison["relation"], Verdict["tone"]> = {
  equal: "good",
  wider: "good",
  narrower: "warning",
  different: "warning",
  unknown: "plain",
};

export function CompareView({ engine, syntaxes, schema, revision }: ViewProps & { revision: Held }): VNode {
  const old = useSource(schema.project);
  const revised = useSource(revision.project);
  const request = useMemo(() => old && revised && ({ job: "compare", old, new: revised } as const), [old, revised]);
  const job = useJob(engine, request);
  const guide = useGuide({ schema, revision });
  const comparison = job.answer?.result ?? undefined;
  const messages = useMemo(() => job.answer?.messages.map(ofMessage) ?? [], [job.answer]);
  const sections = useMemo(
    () => comparison?.sections.map(({ heading, changes }) => ({ heading, findings: changes.map(ofChange) })) ?? [],
    [comparison],
  );
  const findings = useMemo(() => [messages, ...sections.map((one) => one.findings)].flat(), [messages, sections]);
  const shared = { syntaxes, findings, visit: guide.visit };
  return (
    <div class="view above">
      <SchemaPane title="Old version" pane="schema" held={schema} {...shared} />
      <SchemaPane
        title="New version"
        pane="revision"
        held={revision}
        {...shared}
        controls={
          <button onClick={() => replaceProject(revision, copyOf(schema.project))}>Copy the old version</button>
        }
      />
      <ResultPane
        job={job}
        invitation="give both versions, or copy the old one and edit it"
        verdictOn={({ relation, summary }) => ({ tone: TONES[relation], word: relation, meaning: summary })}
        controls={
          comparison && (
            <button
              disabled={job.progress.state === "running"}
              onClick={() => download([{ name: "changes.md", text: comparison.markdown }])}
            >
              Save as Markdown
            </button>
          )
        }
      >
        {sections.map((section) => (
          <FindingList key={section.heading} {...section} guide={guide} />
        ))}
        <Notes heading="Not shown" notes={comparison?.caveats ?? []} />
        <Notes heading="Keys and IDs, which the relation leaves out" notes={comparison?.notes ?? []} />
        <FindingList heading="Messages" findings={messages} guide={guide} />
      </ResultPane>
    </div>
  );
}
