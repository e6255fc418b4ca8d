// The editor's look. The colours are those of `style.css`, which has a light and a dark set.

import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.tagName, tags.typeName], color: "var(--keyword)" },
  { tag: [tags.propertyName, tags.attributeName, tags.atom, tags.number], color: "var(--name)" },
  { tag: [tags.string, tags.attributeValue], color: "var(--string)" },
  { tag: [tags.comment, tags.meta, tags.processingInstruction], color: "var(--muted)" },
]);

const frame = EditorView.theme({
  "&": { height: "100%", fontSize: "0.8125rem" },
  // An outline would lie under the gutter.
  "&.cm-focused": { outline: "none" },
  "&.cm-focused::after": {
    content: "''",
    position: "absolute",
    inset: "0",
    border: "2px solid var(--accent)",
    pointerEvents: "none",
  },
  ".cm-scroller": { fontFamily: "var(--monospace)", lineHeight: "1.5" },
  ".cm-content": { caretColor: "var(--text)" },
  ".cm-gutters": { background: "var(--bar)", color: "var(--muted)", borderColor: "var(--line)" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "transparent" },
  "&.cm-focused .cm-activeLine, &.cm-focused .cm-activeLineGutter": { background: "var(--active)" },
  ".cm-placeholder": { color: "var(--muted)" },
  ".cm-panels, .cm-tooltip": { background: "var(--bar)", color: "var(--text)", borderColor: "var(--line)" },
  ".cm-tooltip-lint": { maxWidth: "min(40rem, 85vw)", maxHeight: "20rem", overflow: "auto" },
  ".cm-diagnostic": { padding: "0", border: "none" },
  ".cm-button, .cm-textfield": { background: "var(--paper)", color: "var(--text)" },
});

export const theme: Extension = [frame, syntaxHighlighting(colours)];
