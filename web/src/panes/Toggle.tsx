import type { VNode } from "preact";

interface Props {
  label: string;
  isOn: boolean;
  onToggle: (isOn: boolean) => void;
}

export function Toggle({ label, isOn, onToggle }: Props): VNode {
  return (
    <label>
      <input type="checkbox" checked={isOn} onChange={(event) => onToggle(event.currentTarget.checked)} />
      <span>{label}</span>
    </label>
  );
}
