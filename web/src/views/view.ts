import type { Engine } from "../engine/engine";
import type { Syntax } from "../engine/protocol";
import type { Held } from "../files/project";

/** What every view is given. */
export interface ViewProps {
  engine: Engine;
  syntaxes: Syntax[];
  schema: Held;
}
