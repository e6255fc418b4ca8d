// Between bytes and text. Decoding is for the editor only: the library gets a file's own bytes until it is edited.

import type { Content } from "../engine/protocol";

const BYTE_ORDER_MARK = "\uFEFF";
const LONGEST_DECLARATION = 1024;

function declaredEncoding(text: string): string | undefined {
  return /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/.exec(text)?.[1];
}

function isWide(label: string | undefined): boolean {
  return /^(utf-?16|iso-10646-ucs-2)/i.test(label ?? "");
}

/** The encoding that the first bytes show or declare. */
function ownEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) {
    return "utf-8";
  }
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return "utf-16le";
  }
  if ((first === 0xfe && second === 0xff) || first === 0) {
    return "utf-16be";
  }
  const declared = declaredEncoding(new TextDecoder().decode(bytes.subarray(0, LONGEST_DECLARATION)));
  // A declaration that can be read as single bytes is wrong if it says otherwise.
  return isWide(declared) ? "utf-8" : declared;
}

function decoderFor(label: string | undefined): TextDecoder {
  try {
    return new TextDecoder(label);
  } catch {
    // The library reports the unknown name.
    return new TextDecoder();
  }
}

/** The text, with `\n` for every line end. `assumed` is the encoding of bytes that name none. */
export function decode(content: Content, assumed: string): string {
  const text = typeof content === "string" ? content : decoderFor(ownEncoding(content) ?? assumed).decode(content);
  return text.replace(/\r\n?/g, "\n");
}

/** Text gets a byte-order mark, which overrules the encoding that it may still declare, if the two are equally wide. */
export function bytesOf(content: Content): Uint8Array {
  if (typeof content !== "string") {
    return content;
  }
  const marked = content.startsWith(BYTE_ORDER_MARK) ? content : BYTE_ORDER_MARK + content;
  if (!isWide(declaredEncoding(marked.slice(1, LONGEST_DECLARATION)))) {
    return new TextEncoder().encode(marked);
  }
  return new Uint8Array(Uint16Array.from({ length: marked.length }, (_, index) => marked.charCodeAt(index)).buffer);
}
