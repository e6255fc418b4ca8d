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
import { Sentence } from "../results/Sentence";
import { useGuide } from "../results/use-guide";
import { CompareOptions, type Terms } from "./CompareOptions";
import type { ViewProps } from "./view";

const TONES: Record<Comparison["relation"], Verdict["tone"]> = {
  equal: "good",
  wider: "good",
  narrower: "warning",
  different: "warning",
  unknown: "plain",
};

function GateLine({ gate }: { gate: NonNullable<Comparison["gate"]> }): VNode {
  const [tone, word] =
    gate.isMet === null ? ["plain", "undecided"] : gate.isMet ? ["good", "passed"] : ["error", "failed"];
  return (
    <>
      <p class={`verdict ${tone}`}>
        <strong>{word}</strong>: <Sentence text={gate.summary} />
      </p>
      <Notes heading="In the way of the requirement" notes={gate.obstacles} />
    </>
  );
}

interface Props extends ViewProps {
  revision: Held;
  terms: Terms;
  onTerms: (change: (current: Terms) => Terms) => void;
}

export function CompareView({ engine, syntaxes, schema, revision, terms, onTerms }: Props): VNode {
  const old = useSource(schema.project);
  const revised = useSource(revision.project);
  const request = useMemo(() => {
    const how = { namespaces: terms.namespaces.match(/\S+/g) ?? [], require: terms.require };
    return old && revised && ({ job: "compare", old, new: revised, how, baseline: terms.baseline } as const);
  }, [old, revised, terms]);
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
  const save = (label: string, name: string, text: string): VNode => (
    <button disabled={job.progress.state === "running"} onClick={() => download([{ name, text }])}>
      {label}
    </button>
  );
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
          <>
            <CompareOptions terms={terms} onTerms={onTerms} />
            {comparison && save("Save as Markdown", "changes.md", comparison.markdown)}
            {comparison && save("Save as JSON", "changes.json", comparison.json)}
          </>
        }
      >
        {comparison?.gate && <GateLine gate={comparison.gate} />}
        <Notes heading="Namespaces" notes={comparison?.namespaces ?? []} />
        {sections.map((section) => (
          <FindingList key={section.heading} {...section} guide={guide} />
        ))}
        <Notes heading="Not shown" notes={comparison?.caveats ?? []} />
        <FindingList heading="Messages" findings={messages} guide={guide} />
      </ResultPane>
    </div>
  );
}
