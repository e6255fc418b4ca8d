// Findings in the editor: each is underlined, and the one that the user followed is written out under its line.

import { setDiagnostics } from "@codemirror/lint";
import { type EditorState, StateEffect, StateField, type Text, type TransactionSpec } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { render } from "preact";

import type { Place } from "../engine/protocol";
import type { Finding, Mark } from "../results/finding";
import { FindingCard } from "../results/FindingCard";

function card(finding: Finding): HTMLElement {
  const holder = document.createElement("div");
  holder.className = "remark";
  render(<FindingCard finding={finding} />, holder);
  return holder;
}

class Remark extends WidgetType {
  constructor(private readonly finding: Finding) {
    super();
  }

  toDOM(): HTMLElement {
    return card(this.finding);
  }
}

/** The word at a place. The text may have become shorter since the place was found. */
function rangeAt(text: Text, place: Place): { from: number; to: number } {
  const line = text.line(Math.min(place.line, text.lines));
  let offset = 0;
  for (let column = 1; column < place.column && offset < line.length; column++) {
    offset += (line.text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  }
  const word = /^.?[\p{L}\p{N}_:./!-]*/u.exec(line.text.slice(offset))?.[0] ?? "";
  return { from: line.from + offset, to: line.from + offset + word.length };
}

const setRemark = StateEffect.define<DecorationSet>();

export const remarks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (shown, { effects, changes }) => effects.find((effect) => effect.is(setRemark))?.value ?? shown.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export function withoutRemark(): TransactionSpec {
  return { effects: setRemark.of(Decoration.none) };
}

export function marking(state: EditorState, marks: Mark[]): TransactionSpec {
  const diagnostics = marks.map(({ finding, place }) => ({
    ...rangeAt(state.doc, place),
    severity: finding.severity,
    message: finding.text,
    renderMessage: () => card(finding),
  }));
  return setDiagnostics(state, diagnostics);
}

export function visiting(state: EditorState, { finding, place }: Mark): TransactionSpec {
  const { from } = rangeAt(state.doc, place);
  const remark = Decoration.widget({ widget: new Remark(finding), block: true, side: 1 });
  return {
    selection: { anchor: from },
    effects: [
      setRemark.of(Decoration.set(remark.range(state.doc.lineAt(from).to))),
      EditorView.scrollIntoView(from, { y: "center" }),
    ],
  };
}
