import { messageOf, Problem } from "../common/problem.js";
import { counted } from "../common/wording.js";
import { readAddressBook } from "../message/address-book.js";
import { saveContacts } from "../store/contacts.js";
import { Store } from "../store/store.js";
import { configFrom, mailboxNamed } from "./options.js";
import { readLimited } from "./read-file.js";

const MAX_FILE_MB = 100;

export async function importContacts(
  file: string,
  options: { config?: string; mailbox?: string },
): Promise<number> {
  const config = await configFrom(options);
  const box = mailboxNamed(config, options.mailbox);
  const { contacts, skipped } = await readLimited(file, MAX_FILE_MB)
    .then(readAddressBook)
    .catch((error: unknown) => {
      throw new Problem(`Cannot import "${file}": ${messageOf(error)}`);
    });
  if (contacts.length === 0) {
    throw new Problem(
      `Found no mail address in "${file}". Export the contacts as vCard, CSV or tab-delimited text.`,
    );
  }
  const store = await Store.open(config, { guest: true });
  await store
    .transaction((tx) => saveContacts(tx, box.name, contacts, "imported"))
    .finally(() => store.close());
  const distinct = new Set(contacts.map(({ address }) => address)).size;
  const left = skipped > 0 ? ` Left out ${skipped.toLocaleString("en")} without a mail address.` : "";
  console.log(`Imported ${counted(distinct, "contact")} into "${box.name}".${left}`);
  return 0;
}
