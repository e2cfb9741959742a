import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";

interface TabsProps {
  readonly panels: Readonly<Record<string, VNode>>;
  /** When this changes, every panel starts afresh. */
  readonly contentKey: number | undefined;
}

/** A panel is made when it is first shown and then kept, so that its job goes on behind another tab. */
export function Tabs({ panels, contentKey }: TabsProps): VNode {
  const names = Object.keys(panels);
  const [current, setCurrent] = useState(names[0]!);
  const visited = useMemo(() => new Set<string>(), [contentKey]).add(current);

  const move = (event: KeyboardEvent): void => {
    const at = names.indexOf(current);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % names.length, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    setCurrent(names.at(to)!);
    document.getElementById(`tab-${names.at(to)}`)?.focus();
  };

  return (
    <>
      <div role="tablist" aria-label="Views" onKeyDown={move}>
        {names.map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            aria-selected={name === current}
            aria-controls={`panel-${name}`}
            tabIndex={name === current ? 0 : -1}
            onClick={() => setCurrent(name)}
          >
            {name}
          </button>
        ))}
      </div>
      {names.map((name) => (
        <div
          key={`${name} ${contentKey}`}
          id={`panel-${name}`}
          role="tabpanel"
          aria-labelledby={`tab-${name}`}
          hidden={name !== current}
        >
          {visited.has(name) && panels[name]}
        </div>
      ))}
    </>
  );
}
