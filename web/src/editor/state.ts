// What an editor holds for one file.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, type Language } from "@codemirror/language";
import { lintGutter, lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, type TransactionSpec } from "@codemirror/state";
import * as view from "@codemirror/view";

import { remarks } from "./marks";
import { theme } from "./theme";

const changing = new Compartment();

/** Tab is left unbound, so that it leaves the editor. */
export function newState(isReadOnly: boolean): EditorState {
  return EditorState.create({
    extensions: [
      view.lineNumbers(),
      view.highlightActiveLine(),
      view.highlightActiveLineGutter(),
      view.highlightSpecialChars(),
      view.keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      bracketMatching(),
      isReadOnly ? EditorState.readOnly.of(true) : [history(), lintGutter(), view.EditorView.lineWrapping],
      remarks,
      theme,
      changing.of([]),
    ],
  });
}

export interface Looks {
  language: Language;
  label: string;
  placeholder: string;
}

export function configuring({ language, label, placeholder }: Looks): TransactionSpec {
  const attributes = view.EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" });
  return { effects: changing.reconfigure([language, attributes, view.placeholder(placeholder)]) };
}
