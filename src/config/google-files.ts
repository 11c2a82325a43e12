// The JSON files that Google's console gives for download, as they are.
import { z } from "zod";
import { UnreadableValue } from "./error.js";
import { GOOGLE_TOKEN_URL } from "./providers.js";
import { readTextFile } from "./text-file.js";
import { privateKey, tokenUrl } from "./values.js";

const client = z.object({
  client_id: z.string(),
  client_secret: z.string().optional(),
  auth_uri: tokenUrl.optional(),
  token_uri: tokenUrl.default(GOOGLE_TOKEN_URL),
});
const clientFile = z.union([
  z.object({ installed: client }).transform(({ installed }) => installed),
  z.object({ web: client }).transform(({ web }) => web),
]);
const serviceAccount = z.object({
  client_email: z.string(),
  private_key: privateKey,
  token_uri: tokenUrl.default(GOOGLE_TOKEN_URL),
});

export type ServiceAccount = z.output<typeof serviceAccount>;

function read<T>(path: string, schema: z.ZodType<T>, what: string): T {
  const text = readTextFile(path, path);
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    // The parser's own message would quote the file.
    throw new UnreadableValue(`${path} is not ${what}; download its JSON from Google's console again`);
  }
}

/** Throws `UnreadableValue`. */
export function readClientFile(path: string): {
  client_id: string;
  client_secret: string | undefined;
  auth_url: string | undefined;
  token_url: string;
} {
  const { client_id, client_secret, auth_uri, token_uri } = read(
    path,
    clientFile,
    'an OAuth client of the type "Desktop app"',
  );
  return { client_id, client_secret, auth_url: auth_uri, token_url: token_uri };
}

/** Throws `UnreadableValue`. */
export function readServiceAccount(path: string): ServiceAccount {
  return read(path, serviceAccount, "a service account's key");
}
