import type { VNode } from "preact";
import { useMemo } from "preact/hooks";

import type { Following, Validation } from "../engine/protocol";
import { useJob } from "../engine/use-job";
import { isBlank } from "../files/open-file";
import type { Held } from "../files/project";
import { useSource } from "../files/use-source";
import { DocumentPane, followsAny } from "../panes/DocumentPane";
import { SchemaPane } from "../panes/SchemaPane";
import { ofMessage, ofProblem } from "../results/finding";
import { FindingList } from "../results/FindingList";
import { Notes } from "../results/Notes";
import { ResultPane, type Verdict } from "../results/ResultPane";
import { useGuide } from "../results/use-guide";
import type { ViewProps } from "./view";

function verdictOn({ problems, unlisted }: Validation): Verdict {
  const count = problems.length + unlisted;
  if (count === 0) {
    return { tone: "good", word: "valid", meaning: "the schema accepts the document" };
  }
  const listed = unlisted > 0 ? `, of which ${problems.length} are listed` : "";
  return { tone: "error", word: "invalid", meaning: `${count} ${count === 1 ? "problem" : "problems"}${listed}` };
}

interface Props extends ViewProps {
  documents: Held;
  following: Following;
  onFollowing: (following: Following) => void;
}

export function ValidateView({ engine, syntaxes, schema, documents, following, onFollowing }: Props): VNode {
  const source = useSource(schema.project);
  const { files } = documents.project;
  const main = followsAny(following) ? documents.project.main : documents.project.shown;
  const request = useMemo(() => {
    if (source === undefined || files.some((file) => file.path === main && isBlank(file))) {
      return undefined;
    }
    const needed = followsAny(following) || following.rules ? files : files.filter((file) => file.path === main);
    return { job: "validate", source, documents: needed, checking: { main, ...following } } as const;
  }, [source, files, main, following]);
  const job = useJob(engine, request);
  // The schema's encoding is assumed for documents too, as by the command.
  const held = { ...documents, project: { ...documents.project, settings: schema.project.settings } };
  const guide = useGuide({ schema, document: held });
  const messages = useMemo(() => job.answer?.messages.map(ofMessage) ?? [], [job.answer]);
  const problems = useMemo(() => job.answer?.result?.problems.map(ofProblem) ?? [], [job.answer]);
  const warnings = useMemo(() => job.answer?.result?.warnings.map(ofProblem) ?? [], [job.answer]);
  const findings = useMemo(() => [...messages, ...problems, ...warnings], [messages, problems, warnings]);
  return (
    <div class="view above">
      <SchemaPane
        title="Schema"
        pane="schema"
        held={schema}
        syntaxes={syntaxes}
        findings={findings}
        visit={guide.visit}
      />
      <DocumentPane
        held={held}
        following={following}
        onFollowing={onFollowing}
        findings={findings}
        visit={guide.visit}
      />
      <ResultPane job={job} invitation="give a schema and a document" verdictOn={verdictOn}>
        <FindingList heading="Problems" findings={problems} guide={guide} />
        <FindingList heading="Warnings" findings={warnings} guide={guide} />
        <Notes heading="Notes" notes={job.answer?.result?.notes ?? []} />
        <FindingList heading="Messages" findings={messages} guide={guide} />
      </ResultPane>
    </div>
  );
}
