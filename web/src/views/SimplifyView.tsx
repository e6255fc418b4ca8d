import type { VNode } from "preact";
import { useMemo } from "preact/hooks";

import type { Simplification } from "../engine/protocol";
import { useJob } from "../engine/use-job";
import { isBlank } from "../files/open-file";
import type { Held } from "../files/project";
import { useSource, words } from "../files/use-source";
import { ExamplesPane } from "../panes/ExamplesPane";
import { OutputPane } from "../panes/OutputPane";
import { SchemaPane } from "../panes/SchemaPane";
import { ofLoss, ofMessage } from "../results/finding";
import { FindingList } from "../results/FindingList";
import { Notes } from "../results/Notes";
import { ResultPane, type Verdict } from "../results/ResultPane";
import { Sizes } from "../results/Sizes";
import { useGuide } from "../results/use-guide";
import { notesOn, verdictOn } from "./conversion";
import { SimplifyOptions, type Wishes } from "./SimplifyOptions";
import type { ViewProps } from "./view";

/** To lose documents is what a subset is for, so that alone is no error. */
function verdictOnSubset(result: Simplification): Verdict {
  const isAsked = result.fidelity === "narrower" && result.losses.every(({ kind }) => kind === "subset");
  return isAsked ? { ...verdictOn(result), tone: "good" } : verdictOn(result);
}

interface Props extends ViewProps {
  examples: Held;
  wishes: Wishes;
  onWishes: (wishes: Wishes) => void;
}

export function SimplifyView({ engine, syntaxes, schema, examples, wishes, onWishes }: Props): VNode {
  const source = useSource(schema.project);
  const { files } = examples.project;
  const request = useMemo(() => {
    const { drop, usesExamples, ...how } = wishes;
    const documents = usesExamples ? files.filter((file) => !isBlank(file)) : [];
    if (source === undefined || (usesExamples && documents.length === 0)) {
      return undefined;
    }
    return { job: "simplify", source, examples: documents, how: { ...how, drop: words(drop) } } as const;
  }, [source, files, wishes]);
  const job = useJob(engine, request);
  // The schema's encoding is assumed for documents too, as by the command.
  const held = { ...examples, project: { ...examples.project, settings: schema.project.settings } };
  const guide = useGuide({ schema, document: held });
  const result = job.answer?.result ?? undefined;
  const messages = useMemo(() => job.answer?.messages.map(ofMessage) ?? [], [job.answer]);
  const losses = useMemo(() => result?.losses.map(ofLoss) ?? [], [result]);
  const findings = useMemo(() => [...messages, ...losses], [messages, losses]);
  const isSubset = wishes.usesExamples || [wishes.drop, schema.project.settings.roots].some((it) => it.trim() !== "");
  return (
    <div class={wishes.usesExamples ? "view" : "view beside"}>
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
        invitation={
          source === undefined ? "paste a schema, open its files, or choose an example" : "give an example document"
        }
        verdictOn={verdictOnSubset}
        controls={
          <SimplifyOptions
            syntaxes={syntaxes}
            wishes={wishes}
            onWishes={onWishes}
            hasModules={schema.project.files.length > 1}
            canLocalize={isSubset && result?.to.startsWith("xsd") === true}
          />
        }
      >
        {result && <Sizes before={result.before} after={result.after} />}
        <FindingList heading="Losses" findings={losses} guide={guide} />
        <FindingList heading="Messages" findings={messages} guide={guide} />
        <Notes heading="Notes" notes={result ? notesOn(result, wishes.writing) : []} />
      </ResultPane>
      {wishes.usesExamples && <ExamplesPane held={held} findings={findings} visit={guide.visit} />}
      <OutputPane conversion={result} isStale={job.progress.state === "running"} />
    </div>
  );
}
