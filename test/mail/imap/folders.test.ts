import { expect, test } from "vitest";
import { findFolder, UnknownFolder } from "../../../src/mail/folders.js";
import { folderList } from "./folder-list.js";

const folders = folderList(
  "INBOX",
  "Sent",
  "Outgoing \\Sent",
  "Clients \\Noselect",
  "Clients/Big Corp",
  "Clients/Bills",
  "Home/Bills",
  "Büro",
);
const find = (name: string) => findFolder(folders, "work", name).path;

test.each([
  ["inbox", "INBOX"],
  ["SENT", "Outgoing"],
  ["clients/big-corp", "Clients/Big Corp"],
  ["big corp", "Clients/Big Corp"],
  ["BÜRO", "Büro"],
])("%s is %s", (name, path) => expect(find(name)).toBe(path));

test("an unknown folder comes with the nearest ones", () => {
  expect(() => find("buro")).toThrow('Mailbox "work" has no folder "buro". The nearest are: "Büro"');
  expect(() => find("clients")).toThrow(UnknownFolder);
});

test("does not choose between two folders of one name", () => {
  expect(() => find("bills")).toThrow('Type the whole name: "Clients/Bills", "Home/Bills"');
});
