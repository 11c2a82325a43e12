import * as prompts from "@clack/prompts";
import type { z } from "zod";
import { Problem } from "../common/problem.js";
import { capitalised } from "../common/wording.js";
import { ConfigError } from "../config/error.js";

export interface Question {
  readonly message: string;
  /** The flag or variable that answers it in a script. */
  readonly flag: string;
  readonly given: string | undefined;
  readonly schema: z.ZodType<string>;
  readonly suggestion?: string | undefined;
  readonly isSecret?: boolean;
  /** An empty answer is allowed, and gives "". */
  readonly isOptional?: boolean;
}

export const isInteractive = Boolean(process.stdin.isTTY && process.stdout.isTTY);

class Cancelled extends Problem {}

function unlessCancelled<T>(answer: T | symbol): T {
  if (typeof answer === "symbol") throw new Cancelled("Cancelled.");
  return answer;
}

export async function ask({
  message,
  flag,
  given,
  schema,
  suggestion,
  isSecret,
  isOptional,
}: Question): Promise<string> {
  const complaint = (text = ""): string | undefined =>
    isOptional && text.trim() === ""
      ? undefined
      : text === ""
        ? "is needed"
        : schema.safeParse(text).error?.issues[0]?.message;
  const validate = (text: string | undefined): string | undefined =>
    complaint(text) && `That ${complaint(text)}.`;
  const prompt = (): Promise<string | symbol> =>
    isSecret
      ? prompts.password({ message, validate })
      : prompts.text({ message, validate, initialValue: suggestion });
  const answer = given ?? (isInteractive ? unlessCancelled(await prompt()) : undefined) ?? "";
  if (complaint(answer)) throw new ConfigError(`${flag} ${complaint(answer)}: ${message}`);
  return answer.trim() === "" ? "" : schema.parse(answer);
}

/** A script gets the first choice. */
export async function choose(message: string, choices: readonly [string, ...string[]]): Promise<number> {
  if (!isInteractive || choices.length === 1) return 0;
  return unlessCancelled<number>(
    await prompts.select({ message, options: choices.map((label, value) => ({ label, value })) }),
  );
}

/** Repeats a step until it works. A script gets one try. */
export async function untilItWorks<T>(step: (isRetry: boolean) => Promise<T>): Promise<T> {
  for (let isRetry = false; ; isRetry = true) {
    try {
      return await step(isRetry);
    } catch (error) {
      if (
        !isInteractive ||
        error instanceof Cancelled ||
        !(error instanceof Problem || error instanceof ConfigError)
      )
        throw error;
      prompts.log.error(capitalised(error.message));
    }
  }
}
