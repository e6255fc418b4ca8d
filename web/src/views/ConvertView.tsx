import type { VNode } from "preact";
import { useMemo } from "preact/hooks";

import type { Writing } from "../engine/protocol";
import { useJob } from "../engine/use-job";
import { useSource } from "../files/use-source";
import { OutputPane } from "../panes/OutputPane";
import { SchemaPane } from "../panes/SchemaPane";
import { ofLoss, ofMessage } from "../results/finding";
import { FindingList } from "../results/FindingList";
import { Notes } from "../results/Notes";
import { ResultPane } from "../results/ResultPane";
import { useGuide } from "../results/use-guide";
import { notesOn, verdictOn } from "./conversion";
import type { ViewProps } from "./view";
import { WritingOptions } from "./WritingOptions";

interface Props extends ViewProps {
  writing: Writing;
  onWriting: (writing: Writing) => void;
}

export function ConvertView({ engine, syntaxes, schema, writing, onWriting }: Props): VNode {
  const source = useSource(schema.project);
  const request = useMemo(() => source && ({ job: "convert", source, writing } as const), [source, writing]);
  const job = useJob(engine, request);
  const guide = useGuide({ schema });
  const conversion = job.answer?.result ?? undefined;
  const messages = useMemo(() => job.answer?.messages.map(ofMessage) ?? [], [job.answer]);
  const losses = useMemo(() => conversion?.losses.map(ofLoss) ?? [], [conversion]);
  const findings = useMemo(() => [...messages, ...losses], [messages, losses]);
  const hasModules = schema.project.files.length > 1;
  return (
    <div class="view beside">
      <SchemaPane
        title="Schema"
        pane="schema"
        held={schema}
        syntaxes={syntaxes}
        findings={findings}
        visit={guide.visit}
      />
      <ResultPane
        job={job}
        invitation="paste a schema, open its files, or choose an example"
        verdictOn={verdictOn}
        controls={
          <WritingOptions syntaxes={syntaxes} writing={writing} onWriting={onWriting} hasModules={hasModules} />
        }
      >
        <FindingList heading="Losses" findings={losses} guide={guide} />
        <FindingList heading="Messages" findings={messages} guide={guide} />
        <Notes heading="Notes" notes={conversion ? notesOn(conversion, writing) : []} />
      </ResultPane>
      <OutputPane conversion={conversion} isStale={job.progress.state === "running"} />
    </div>
  );
}
