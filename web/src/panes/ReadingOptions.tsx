import type { VNode } from "preact";

import type { Syntax } from "../engine/protocol";
import type { Held, Settings } from "../files/project";
import { Choice } from "./Choice";
import { titleOf } from "./syntax-titles";
import { TextField } from "./TextField";

/** The library's messages name the command's flags, so each option shows the one that it stands for. */
function Name({ words, flag }: { words: string; flag: string }): VNode {
  return (
    <>
      {words} <code class="muted">{flag}</code>
    </>
  );
}

export function ReadingOptions({ held, syntaxes }: { held: Held; syntaxes: Syntax[] }): VNode {
  const { settings, files } = held.project;
  const set = (key: keyof Settings, value: string): void =>
    held.update((project) => ({ ...project, settings: { ...project.settings, [key]: value } }));
  const field = (key: keyof Settings, words: string, flag: string, hint: string): VNode => (
    <TextField
      label={<Name words={words} flag={flag} />}
      value={settings[key]}
      placeholder={hint}
      onType={(value) => set(key, value)}
    />
  );
  const inUse = Object.values(settings).filter((value) => value !== "").length;
  return (
    <details class="options">
      <summary>Syntax, roots and other options{inUse > 0 && ` (${inUse} set)`}</summary>
      <div>
        <Choice
          label={<Name words="Syntax" flag="-I" />}
          value={settings.syntax}
          options={[["", "By extension or content"], ...syntaxes.map(({ name }) => [name, titleOf(name)] as const)]}
          onChoose={(syntax) => set("syntax", syntax)}
        />
        {field("roots", "Roots", "--root", "book article")}
        <Choice
          label={<Name words="Catalog" flag="-C" />}
          value={settings.catalog}
          options={[["", "None"], ...files.map(({ path }) => [path, path] as const)]}
          onChoose={(path) => set("catalog", path)}
        />
        {field("encoding", "Encoding", "--encoding", "UTF-8")}
        {field("dtdNamespace", "DTD namespace", "--dtd-namespace", "URI")}
        {field("dtdPrefixes", "DTD prefixes", "--dtd-prefix", "prefix=URI prefix=URI")}
      </div>
    </details>
  );
}
