import type { VNode } from "preact";

interface Props<Name> {
  names: readonly Name[];
  current: Name;
  /** The id of the element that shows the current one. */
  panel: string;
  onChoose: (name: Name) => void;
}

/** The list is one stop for Tab; the arrow keys move within it. */
export function Tabs<Name extends string>({ names, current, panel, onChoose }: Props<Name>): VNode {
  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLElement }): void => {
    const here = names.indexOf(current);
    const moves: Record<string, number> = { ArrowLeft: here - 1, ArrowRight: here + 1, Home: 0, End: -1 };
    const index = moves[event.key];
    if (index !== undefined) {
      event.preventDefault();
      const tab = Array.from(event.currentTarget.querySelectorAll("button")).at(index % names.length);
      tab?.focus();
      tab?.click();
    }
  };
  return (
    <div role="tablist" aria-label="Task" onKeyDown={onKeyDown}>
      {names.map((name) => (
        <button
          key={name}
          role="tab"
          aria-selected={name === current}
          aria-controls={panel}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onChoose(name)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}
