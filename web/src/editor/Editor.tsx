import { type EditorState, Transaction } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import type { Mark, Visit } from "../results/finding";
import { languageOf } from "./languages";
import { marking, visiting, withoutRemark } from "./marks";
import { configuring, newState } from "./state";

interface Props {
  /** Stands for the file. Its selection and history are kept under it while another file or view is shown. */
  identity: object;
  text: string;
  label: string;
  placeholder?: string;
  /** Without this, the text is read-only. */
  onEdit?: (text: string, isAllNew: boolean) => void;
  marks?: Mark[];
  visit?: Visit;
}

const states = new WeakMap<object, EditorState>();
const visited = new WeakSet<Visit>();

function leavesNothing({ changes, startState }: Transaction): boolean {
  let removed = 0;
  changes.iterChangedRanges((from, to) => (removed += to - from));
  return removed === startState.doc.length;
}

export function Editor({ identity, text, label, placeholder = "", onEdit, marks, visit }: Props): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const latestOnEdit = useRef(onEdit);
  latestOnEdit.current = onEdit;
  const isReadOnly = onEdit === undefined;
  const language = useMemo(() => languageOf(text), [text]);
  const [view] = useState(
    () =>
      new EditorView({
        dispatchTransactions: (transactions, self) => {
          self.update(transactions);
          const edits = transactions.filter((one) => one.docChanged && !one.annotation(Transaction.remote));
          if (edits.length > 0) {
            latestOnEdit.current?.(self.state.doc.toString(), edits.some(leavesNothing));
          }
        },
      }),
  );

  useLayoutEffect(() => {
    view.setState(states.get(identity) ?? newState(isReadOnly));
    return () => void states.set(identity, view.state);
  }, [view, identity, isReadOnly]);

  useLayoutEffect(() => {
    holder.current?.append(view.dom);
    return () => view.destroy();
  }, [view]);

  useLayoutEffect(() => {
    if (view.state.doc.toString() !== text) {
      const annotations = [Transaction.remote.of(true), Transaction.addToHistory.of(false)];
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text }, annotations });
    }
  }, [view, identity, text]);

  useLayoutEffect(() => {
    view.dispatch(configuring({ language, label, placeholder }));
  }, [view, identity, language, label, placeholder]);

  useLayoutEffect(() => {
    view.dispatch(marking(view.state, marks ?? []), withoutRemark());
  }, [view, identity, marks]);

  useLayoutEffect(() => {
    if (visit !== undefined && !visited.has(visit)) {
      visited.add(visit);
      view.dom.scrollIntoView({ block: "nearest" });
      view.dispatch(visiting(view.state, visit));
      view.focus();
    }
  }, [view, visit]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Escape" && !event.defaultPrevented) {
      view.dispatch(withoutRemark());
      visit?.origin.focus();
    }
  };
  return <div class="editor" ref={holder} onKeyDown={onKeyDown} />;
}
