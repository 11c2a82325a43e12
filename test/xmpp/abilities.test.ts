import { parse } from "ltx";
import { afterEach, expect, test, vi } from "vitest";
import { Abilities } from "../../src/xmpp/abilities.js";

const PHONE = "anna@example.org/phone";
const INFO = "<iq><query xmlns='http://jabber.org/protocol/disco#info'><feature var='edit'/></query></iq>";

afterEach(() => vi.useRealTimers());

test("a slow client is not waited for, and its late answer is remembered", async () => {
  vi.useFakeTimers();
  const request = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 5000, parse(INFO))));
  const abilities = new Abilities({ listen() {}, request });
  const first = abilities.allHave([PHONE], "edit");
  await vi.advanceTimersByTimeAsync(5000);
  expect([await first, await abilities.allHave([PHONE], "edit")]).toEqual([false, true]);
  expect(request).toHaveBeenCalledOnce();
});
