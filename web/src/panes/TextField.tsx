import type { ComponentChildren, VNode } from "preact";

interface Props {
  label: ComponentChildren;
  value: string;
  placeholder: string;
  size?: number;
  onType: (value: string) => void;
}

/** A line for names or addresses, which the browser must not correct. */
export function TextField({ label, value, placeholder, size, onType }: Props): VNode {
  return (
    <label>
      <span>{label}</span>
      <input
        type="text"
        value={value}
        placeholder={placeholder}
        size={size}
        spellcheck={false}
        autocapitalize="off"
        onInput={(event) => onType(event.currentTarget.value)}
      />
    </label>
  );
}
