// Reads the files that the user picks or drops.

import type { InputFile } from "../engine/protocol";

/** The library's limit for one file of a schema. The editor holds a document whole, so it has the same. */
const LARGEST_FILE_MIB = 64;

interface Offered {
  path: string;
  file: File;
}

export interface Incoming {
  files: InputFile[];
  /** A sentence for each file that was left out. */
  complaints: string[];
}

async function read(offered: Offered[]): Promise<Incoming> {
  const incoming: Incoming = { files: [], complaints: [] };
  for (const { path, file } of offered) {
    if (file.size > LARGEST_FILE_MIB * 2 ** 20) {
      incoming.complaints.push(`${path} is larger than ${LARGEST_FILE_MIB} MiB, and was left out.`);
      continue;
    }
    try {
      incoming.files.push({ path, content: new Uint8Array(await file.arrayBuffer()) });
    } catch {
      incoming.complaints.push(`${path} could not be read.`);
    }
  }
  return incoming;
}

export function readPicked(files: File[]): Promise<Incoming> {
  const offered = files.map((file) => ({ path: file.webkitRelativePath || file.name, file }));
  // A folder's hidden parts, such as `.git`, may be far larger than its schemas.
  return read(offered.filter(({ path }) => !path.includes("/.")));
}

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // Each call gives only some of them.
  for (;;) {
    const some = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (some.length === 0) {
      return entries;
    }
    entries.push(...some);
  }
}

async function filesUnder(entry: FileSystemEntry): Promise<Offered[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.replace(/^\//, ""), file }];
  }
  const entries = await entriesOf(entry as FileSystemDirectoryEntry);
  return (await Promise.all(entries.filter(({ name }) => !name.startsWith(".")).map(filesUnder))).flat();
}

/** Must be called while the drop is handled, since the browser empties the transfer afterwards. */
export async function readDropped(transfer: DataTransfer): Promise<Incoming> {
  const finding = Array.from(transfer.items, async (item): Promise<Offered[]> => {
    const entry = item.webkitGetAsEntry();
    if (entry !== null) {
      return filesUnder(entry);
    }
    const file = item.getAsFile();
    return file === null ? [] : [{ path: file.name, file }];
  });
  try {
    return await read((await Promise.all(finding)).flat());
  } catch (error) {
    return { files: [], complaints: [`What was dropped could not be read: ${String(error)}`] };
  }
}
