import type { VNode } from "preact";
import { useState } from "preact/hooks";

import type { Engine } from "./engine/engine";
import type { Following, Syntax, Writing } from "./engine/protocol";
import { exampleProject } from "./files/examples";
import { blankProject, type Held, type Project } from "./files/project";
import { NO_TERMS } from "./views/CompareOptions";
import { CompareView } from "./views/CompareView";
import { ConvertView } from "./views/ConvertView";
import { NO_WISHES } from "./views/SimplifyOptions";
import { SimplifyView } from "./views/SimplifyView";
import { Tabs } from "./views/Tabs";
import { ValidateView } from "./views/ValidateView";

const VIEWS = ["Convert", "Simplify", "Validate", "Compare"] as const;

function useHeld(first: () => Project): Held {
  const [project, update] = useState(first);
  return { project, update };
}

/** Holds all that the user has given, so that it outlasts a change of view. */
export function App({ engine, syntaxes }: { engine: Engine; syntaxes: Syntax[] }): VNode {
  const [view, setView] = useState<(typeof VIEWS)[number]>("Convert");
  const [writing, setWriting] = useState<Writing>({ target: "xsd", schematron: false, layout: "usual" });
  const [wishes, setWishes] = useState(NO_WISHES);
  const [terms, setTerms] = useState(NO_TERMS);
  const [following, setFollowing] = useState<Following>({
    xinclude: false,
    externalEntities: false,
    rules: false,
    phase: null,
  });
  const schema = useHeld(() => exampleProject("recipe.rnc", "schema"));
  const documents = useHeld(() => exampleProject("documents/burnt.xml", "document"));
  const examples = useHeld(() => exampleProject("documents/soup.xml", "document"));
  const revision = useHeld(() => blankProject("schema"));
  const shared = { engine, syntaxes, schema };
  return (
    <>
      <header>
        <h1>Hedgerow</h1>
        <Tabs names={VIEWS} current={view} panel="view" onChoose={setView} />
        <p class="muted">It all runs in your browser. No schema leaves this machine.</p>
      </header>
      <main>
        <div id="view" role="tabpanel" aria-label={view}>
          {view === "Convert" && <ConvertView {...shared} writing={writing} onWriting={setWriting} />}
          {view === "Simplify" && <SimplifyView {...shared} examples={examples} wishes={wishes} onWishes={setWishes} />}
          {view === "Validate" && (
            <ValidateView {...shared} documents={documents} following={following} onFollowing={setFollowing} />
          )}
          {view === "Compare" && <CompareView {...shared} revision={revision} terms={terms} onTerms={setTerms} />}
        </div>
      </main>
    </>
  );
}
