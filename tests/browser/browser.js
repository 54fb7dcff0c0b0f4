// Starts the command in UPI as a server, and Chromium beside it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

export const upi = (...words) => execFileSync(process.env.UPI, words, { encoding: "utf8" });

export async function start(...flags) {
  const server = spawn(process.env.UPI, ["serve", "--listen", "127.0.0.1:0", ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  const [url] = await once(createInterface({ input: server.stdout }), "line");
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  const page = await browser.newPage({ viewport: { width: 1400, height: 860 }, permissions: ["clipboard-read", "clipboard-write"] });
  page.setDefaultTimeout(15_000);
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.text().includes("Content Security Policy") && complaints.push(message.text()));
  page.on("request", (request) => !request.url().includes(url) && complaints.push(`asked for ${request.url()}`));
  const stop = () => browser.close().finally(() => server.kill());
  return { url, page, complaints, stop };
}
