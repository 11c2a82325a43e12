import { expect } from "vitest";
import { FINDINGS, fill, initialsIn } from "../world/corpus.js";
import { testOn } from "../world/fixtures.js";

testOn("prosody")(
  "every part of the search language works on Dovecot",
  async ({ inbox, startBot, admin, botJid }) => {
    await fill(inbox);
    await startBot();
    const user = admin.chatWith(botJid);
    await user.sees("Watching");
    const found: Record<string, string> = {};
    for (const query of Object.keys(FINDINGS)) {
      const answer = await user.asks(`search ${query}`);
      found[query] = /found|No mail matches/.test(answer) ? initialsIn(answer) : answer;
    }
    expect(found).toEqual(FINDINGS);
  },
);
