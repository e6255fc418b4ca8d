// A project as the library takes it.

import { useMemo } from "preact/hooks";

import type { Source } from "../engine/protocol";
import { isBlank } from "./open-file";
import type { Project } from "./project";

/** The items of a list as it was typed. */
export function words(text: string): string[] {
  return text.split(/,?\s+/).filter((word) => word !== "");
}

function binding(word: string): [string, string] {
  const [prefix = "", ...namespace] = word.split("=");
  return [prefix, namespace.join("=")];
}

/** Nothing while the main file is blank. Looking at another file changes nothing, and so starts no job. */
export function useSource({ files, main, settings }: Project): Source | undefined {
  return useMemo(() => {
    if (files.some((file) => file.path === main && isBlank(file))) {
      return undefined;
    }
    const reading = {
      main,
      syntax: settings.syntax || null,
      roots: words(settings.roots),
      catalog: settings.catalog || null,
      encoding: settings.encoding.trim() || null,
      dtdNamespace: settings.dtdNamespace.trim() || null,
      dtdPrefixes: words(settings.dtdPrefixes).map(binding),
    };
    return { files, reading };
  }, [files, main, settings]);
}
