import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";

import type { InputFile } from "../engine/protocol";
import { type Incoming, readDropped, readPicked } from "../files/incoming";

type Take = (reading: Promise<Incoming>) => void;

interface Picker {
  label: string;
  picks: "file" | "files" | "folder";
}

function PickerButton({ label, picks, take }: Picker & { take: Take }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const onChange = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    take(readPicked(Array.from(currentTarget.files ?? [])));
    // Otherwise picking the same file again would be no change.
    currentTarget.value = "";
  };
  const folder = picks === "folder" ? { webkitdirectory: true } : {};
  return (
    <>
      <button onClick={() => input.current?.click()}>{label}</button>
      <input ref={input} type="file" hidden multiple={picks === "files"} {...folder} onChange={onChange} />
    </>
  );
}

interface Props {
  title: string;
  pickers: Picker[];
  onFiles: (files: InputFile[]) => void;
  controls: ComponentChildren;
  children: ComponentChildren;
}

/** A pane that takes files, from its pickers or by a drop. */
export function InputPane({ title, pickers, onFiles, controls, children }: Props): VNode {
  const [isOver, setOver] = useState(false);
  const [complaints, setComplaints] = useState<string[]>([]);
  const take: Take = (reading) => {
    void reading.then(({ files, complaints }) => {
      setComplaints(files.length + complaints.length === 0 ? ["There are no files in that folder."] : complaints);
      onFiles(files);
    });
  };
  // These capture the event, or the editor would put the files' text at its cursor.
  const onDrag = (event: DragEvent): void => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      event.stopPropagation();
      setOver(event.type === "dragover");
      if (event.type === "drop") {
        take(readDropped(event.dataTransfer));
      }
    }
  };
  return (
    <section
      class={isOver ? "pane input dropping" : "pane input"}
      aria-label={title}
      onDragOverCapture={onDrag}
      onDragLeaveCapture={onDrag}
      onDropCapture={onDrag}
    >
      <div class="bar">
        <h2>{title}</h2>
        {pickers.map((picker) => (
          <PickerButton key={picker.picks} {...picker} take={take} />
        ))}
        {controls}
      </div>
      {complaints.length > 0 && (
        <p class="complaint" role="alert">
          {complaints.join(" ")}{" "}
          <button class="link" onClick={() => setComplaints([])}>
            Dismiss
          </button>
        </p>
      )}
      {children}
    </section>
  );
}
