// Colouring. It goes by how the text looks, since pasted text has no extension and a DTD's modules have any.

import { xmlLanguage } from "@codemirror/lang-xml";
import { type Language, StreamLanguage, type StringStream } from "@codemirror/language";
import { dtd } from "@codemirror/legacy-modes/mode/dtd";

const SAMPLE_LENGTH = 20_000;
const KEYWORDS = new Set(
  `attribute datatypes default div element empty external grammar import include inherit list mixed namespace
   notAllowed parent start string text token type`.split(/\s+/),
);

function compactToken(stream: StringStream): string | null {
  if (stream.match(/^#.*/) || stream.match(/^\(\*.*?\*\)/)) {
    return "comment";
  }
  if (stream.match(/^("[^"]*"|'[^']*')/)) {
    return "string";
  }
  if (stream.match(/^\\?[\p{L}_][\p{L}\p{N}_.:-]*/u)) {
    const word = stream.current();
    return KEYWORDS.has(word) ? "keyword" : word.startsWith("xsd:") ? "propertyName" : null;
  }
  stream.next();
  return null;
}

const dtdLanguage = StreamLanguage.define(dtd);
/** The compact syntax of RELAX NG, and near enough, RTG and XDuce. */
const compactLanguage = StreamLanguage.define({
  token: compactToken,
  languageData: { commentTokens: { line: "#" } },
});

export function languageOf(text: string): Language {
  const sample = text.slice(0, SAMPLE_LENGTH).replace(/<!--[^]*?(-->|$)|<\?[^]*?(\?>|$)/g, "");
  if (/^\s*(<!(?!DOCTYPE)|%)/.test(sample)) {
    return dtdLanguage;
  }
  return /^\s*</.test(text) ? xmlLanguage : compactLanguage;
}
