import { execFileSync } from "node:child_process";
import { chromium, type Page } from "playwright-core";
import { HOST } from "./names.js";
import { PATIENCE_MS } from "./waiting.js";

/** Runs `work` on a page of the system's Chromium, which can reach nothing but loopback. SCREENSHOT=FILE saves its last state. */
export async function inBrowser<T>(work: (page: Page) => Promise<T>): Promise<T> {
  const browser = await chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-quic", `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${HOST}, EXCLUDE localhost`],
  });
  try {
    const page = await browser.newPage({ ignoreHTTPSErrors: true, viewport: { width: 1150, height: 900 } });
    page.setDefaultTimeout(PATIENCE_MS);
    const path = process.env.SCREENSHOT;
    return await work(page).finally(() => path && page.screenshot({ path }));
  } finally {
    await browser.close();
  }
}
