import type { ComponentChildren, VNode } from "preact";

interface Props<Value> {
  label: ComponentChildren;
  value: Value;
  /** Each value, with its words. */
  options: (readonly [Value, string])[];
  onChoose: (value: Value) => void;
}

export function Choice<Value extends string>({ label, value, options, onChoose }: Props<Value>): VNode {
  return (
    <label>
      <span>{label}</span>
      <select value={value} onChange={(event) => onChoose(event.currentTarget.value as Value)}>
        {options.map(([option, words]) => (
          <option key={option} value={option}>
            {words}
          </option>
        ))}
      </select>
    </label>
  );
}
