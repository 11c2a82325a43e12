import { createReadStream } from "node:fs";
import { fieldOf, messageOf, Problem } from "../common/problem.js";

const FILE_ERRORS = new Map([
  ["ENOENT", "there is no such file. Check the path."],
  ["EISDIR", "it is a folder. Name the files in it."],
  ["EACCES", "permission denied. Check its owner and permissions."],
]);

export function fileProblem(error: unknown): Problem {
  return new Problem(FILE_ERRORS.get(fieldOf(error, "code") ?? "") ?? messageOf(error));
}

/** Counts as it reads, since a pipe has no size to ask for. */
export async function readLimited(file: string, megabytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(file)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > megabytes * 1e6)
        throw new Problem(`it is larger than ${megabytes} MB. Check that it is the right file.`);
    }
  } catch (error) {
    throw fileProblem(error);
  }
  return Buffer.concat(chunks);
}
