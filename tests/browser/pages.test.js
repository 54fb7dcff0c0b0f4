// The pages, in a browser. UPI names a build of the command with the whole catalogue.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, test } from "node:test";

import { start, upi } from "./browser.js";

const SWAP = JSON.parse(readFileSync("examples/library.jsonl", "utf8")).Identifier.UPI;
let url, page, complaints, stop;

before(async () => ({ url, page, complaints, stop } = await start("--library", "examples/library.jsonl")));
after(() => stop());
afterEach(() => assert.deepEqual(complaints.splice(0), []));

const settled = () => page.waitForSelector('#result[aria-busy="false"]', { state: "attached" });
const text = (selector) => settled().then(() => page.textContent(selector));

async function pick(words, name) {
  await page.goto(url);
  await page.getByLabel("Find a product").fill(words);
  await page.selectOption("#products", name);
  await settled();
}

async function fill(values) {
  for (const [key, value] of Object.entries(values)) {
    const input = page.locator(`[name="${key}"]:visible`);
    await ((await input.evaluate((element) => element.tagName)) === "SELECT" ? input.selectOption(value) : input.fill(value));
  }
}

/** Takes the last menu of alternatives that offers this one. */
const choose = (pattern) => page.locator("select.choice:visible").evaluateAll((menus, source) => {
  const option = menus.flatMap((menu) => [...menu.options]).findLast((option) => new RegExp(source).test(option.text));
  option.selected = true;
  option.parentElement.dispatchEvent(new Event("input", { bubbles: true }));
}, pattern.source);

const PAIR = { UnderlierID: "usd", OtherUnderlierID: "RUB", SettlementCurrency: "USD" };
const OPTION = { OptionType: "CALL", OptionExerciseStyle: "EURO", ValuationMethodorTrigger: "Vanilla" };

test("the five founding products", async () => {
  for (const [name, values, cfi] of [
    ["Foreign_Exchange.Option.NDO.UPI", { ...PAIR, ...OPTION }, "HFTDVC"],
    ["Foreign_Exchange.Forward.Vol_Var.UPI", PAIR, "JFRXFC"],
    ["Rates.Option.Swaption.UPI", { UnderlierID: SWAP, NotionalCurrency: "EUR", ...OPTION, OptionExerciseStyle: "AMER", DeliveryType: "PHYS" }, "HRABVP"],
    ["Commodities.Swap.Multi_Exotic_Swap.UPI", { BaseProduct: "MCEX", ReturnorPayoutTrigger: "Contract for Difference (CFD)", DeliveryType: "CASH" }, "STQCXC"],
    ["Foreign_Exchange.Forward.NDF.InstRefDataReporting", { NotionalCurrency: "INR", OtherNotionalCurrency: "CAD", SettlementCurrency: "USD", ExpiryDate: "2027-11-22" }, "JFTXFC"],
  ]) {
    await pick(name.split(".")[2], name);
    await fill(values);
    assert.equal(await text("#status"), `Derived: CFI code ${cfi}`, await text("#result"));
  }
});

test("a credit index swap", async () => {
  await pick("credit index", "Credit.Swap.Index.UPI");
  await choose(/Credit Index/);
  await fill({
    UnderlierID: "ITRAXX EUROPE", UnderlyingInstrumentIndexTermValue: "60", UnderlyingInstrumentIndexTermUnit: "MNTH",
    UnderlyingCreditIndexSeries: "40", UnderlyingCreditIndexVersion: "1", UnderlyingIssuerType: "Corporate", DeliveryType: "CASH",
  });
  assert.equal(await text("#cfi"), "SCICCC");
  assert.match(await text("#result"), /folded from 60 MNTH to 5 YEAR/);
});

test("a cross-asset option", async () => {
  await pick("other option", "Other.Option.Non_Standard.UPI");
  await page.getByRole("checkbox", { name: /Foreign.Exchange/ }).check();
  await fill({ UnderlierID: "EUR", OtherUnderlierID: "USD", ...OPTION, DeliveryType: "Cash" });
  assert.equal(await text("#cfi"), "HMMAVC");
});

test("the keyboard, the words, the faults and the link", async () => {
  await page.goto(url);
  await page.getByLabel("Find a product").fill("fx ndo upi");
  await page.keyboard.press("Enter");
  await settled();
  await page.getByLabel("Underlier ID", { exact: true }).focus();
  await page.keyboard.type("USD");
  await page.keyboard.press("Tab");
  await page.keyboard.type("<b>X");
  assert.match(await text('[data-path="/Attributes/OtherUnderlierID"] .fault'), /"<b>X" is not allowed/);
  assert.equal(await page.locator(":focus").getAttribute("aria-invalid"), "true");

  await fill({ ...PAIR, ...OPTION });
  assert.match(await text("#result"), /European put.*NA\/O NDO Put RUB USD.*were reordered.*one fixed order.*flipped from CALL to PUTO/);
  await page.getByText("Copy the request").click();
  assert.equal(JSON.parse(await page.evaluate(() => navigator.clipboard.readText())).Attributes.UnderlierID, "USD");

  await pick("ndf", "Foreign_Exchange.Forward.NDF.InstRefDataReporting");
  await page.getByText("Fill in an example").click();
  await fill({ PriceMultiplier: "2.50000000000000001" });
  const request = await text("#request");
  await page.getByText("Copy a link").click();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.goto("about:blank");
  await page.goto(link);
  assert.equal(await text("#request"), request);
  assert.match(request, /:2.50000000000000001/);
});

test("every product opens with its example, and each control has a name", async () => {
  const products = JSON.parse(upi("products", "--json"));
  assert.equal(products.length, 220);
  await page.goto(url);
  for (const { name } of products) {
    await page.selectOption("#products", name);
    await settled();
    await page.locator("#example").dispatchEvent("click");
    assert.deepEqual(JSON.parse(await text("#request")), JSON.parse(upi("example", name)), name);
    assert.match(await text(".outcome"), /Derived: CFI code|is missing from the library/, name);
    const unnamed = await page.locator("#fields :is(input, select)").evaluateAll((inputs) => inputs.filter((input) => !input.labels.length && !input.ariaLabel).length);
    assert.equal(unnamed, 0, name);
  }
});

test("the library is searched, and a record opens", async () => {
  await page.goto(`${url}/library`);
  await page.getByRole("searchbox").fill("rates AND swap");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: SWAP }).click();
  assert.match(await page.textContent("main"), /not issued by the DSB[^]*ReferenceRate/);
});

test("a sheet gives its CSV and its rejects", async () => {
  await page.goto(`${url}/sheet`);
  const sheet = "Trade;NotionalCurrency;OtherNotionalCurrency;ExpiryDate\nT1;EUR;USD;02/11/2027\n<i>T2;EUR;ZZZ;02/11/2027\n";
  await page.getByLabel("Sheet of trades").setInputFiles({ name: "trades.csv", mimeType: "text/csv", buffer: Buffer.from(sheet) });
  await page.selectOption("#product", "Foreign_Exchange.Forward.Forward.InstRefDataReporting");
  await page.getByText("How to read it").click();
  await page.selectOption("#dates", "dmy");
  await page.getByRole("button", { name: "Derive" }).click();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download the derived CSV").click()]);
  assert.match(readFileSync(await download.path(), "utf8"), /T1,.*JFTXFP.*2027-11-02/);
  assert.match(await page.textContent("main"), /1 derived, 1 rejected[^]*no column gives DeliveryType[^]*<i>T2.*"ZZZ" is not allowed/);
});
