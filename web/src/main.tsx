import { render } from "preact";

import { App } from "./App";
import { Engine } from "./engine/engine";

/** The browser would leave the page to show a file that was dropped beside the panes. */
function refuseFiles(event: DragEvent): void {
  if (event.dataTransfer?.types.includes("Files")) {
    event.preventDefault();
    event.dataTransfer.dropEffect = "none";
  }
}

async function start(page: HTMLElement): Promise<void> {
  let content;
  try {
    const engine = await Engine.load();
    content = <App engine={engine} syntaxes={await engine.run({ job: "syntaxes" })} />;
  } catch (error) {
    content = (
      <p class="loading" role="alert">
        Hedgerow could not start. {String(error)}
      </p>
    );
  }
  page.replaceChildren();
  render(content, page);
}

addEventListener("dragover", refuseFiles);
addEventListener("drop", refuseFiles);
void start(document.getElementById("page") ?? document.body);
