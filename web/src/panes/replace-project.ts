import { type Held, holdsWork, type Project } from "../files/project";

/** Asks first if the user's own text would be lost. */
export function replaceProject(held: Held, replacement: Project): void {
  const isAgreed = !holdsWork(held.project) || confirm("Discard what is in this pane?");
  // Even a refusal renders anew, which sets back the control that asked.
  held.update((project) => (isAgreed ? replacement : { ...project }));
}
