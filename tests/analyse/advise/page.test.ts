import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { findProgram, isInstalled } from '../../support/programs.js';
import { scratchFolder } from '../../support/scratch.js';

describe.runIf(isInstalled('chromium', 'chromium'))('--html, in a browser', () => {
  const folder = scratchFolder();
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findProgram('chromium'),
      // Chromium's sandbox does not start as root.
      chromiumSandbox: process.getuid?.() !== 0,
      args: ['--disable-background-networking'],
    });
  });
  afterAll(() => browser?.close());

  async function open(input, width) {
    const path = join(folder, `${width}.html`);
    expect((await rowhook(['analyse', input, '--html', path].flat())).status).toBe(0);
    const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
    const events: string[] = [];
    page.on('request', (request) => events.push(request.url()));
    page.on('console', (message) => events.push(message.text()));
    await page.goto(pathToFileURL(path).href);
    expect(events).toEqual([pathToFileURL(path).href]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    return page;
  }

  test('each column has a chart that is drawn to scale', async () => {
    const page = await open('examples/data/sales.csv', 1200);
    expect(await page.locator('article h2').allTextContents()).toEqual(
      'id region product amount sold_on email'.split(' '),
    );
    for (const card of await page.locator('article').all()) {
      const { width, height } = await card.locator('figure rect').first().boundingBox();
      expect(width * height).toBeGreaterThan(10);
    }
    const regions = page.locator('article').nth(1);
    const counts = (await regions.locator('.count').allTextContents()).map(Number);
    const widths = await regions.locator('rect').evaluateAll((bars) => bars.map((bar) => bar.getBBox().width));
    expect(counts.reduce((sum, count) => sum + count)).toBe(200);
    expect(widths.at(-1) / widths[0]).toBeCloseTo(counts.at(-1) / counts[0], 2);
    expect(await page.locator('pre').textContent()).toContain('CREATE TABLE `sales`');
  });

  test('a schema opens with its dangers and an index, and cuts off no date', async () => {
    const dump = join(folder, 'shop.sql');
    const rows = Array.from({ length: 120 }, (_, n) => `(${n}, ${n % 3}, '2024-01-01 10:00:${10 + (n % 50)}.123456')`);
    writeFileSync(
      dump,
      `CREATE TABLE orders (id INT PRIMARY KEY, n BIGINT, placed DATETIME(6)); INSERT INTO orders VALUES ${rows};
      CREATE TABLE visits (id INT PRIMARY KEY); INSERT INTO visits VALUES (2100000000);`,
    );
    const page = await open(['--load', dump, '--schema', 'test'], 380);
    expect(await page.locator('#summary h2').allTextContents()).toEqual(['Dangers', 'Savings', 'Tables']);
    expect(await page.locator('.suggested').allTextContents()).toEqual(['TINYINT', 'BIGINT']);
    const figures = page.locator('article', { hasText: 'placed' }).locator('dd');
    const cut = await figures.evaluateAll((all) =>
      all.filter((dd) => dd.scrollWidth > dd.clientWidth).map((dd) => dd.title),
    );
    expect([await figures.count(), cut]).toEqual([8, []]);
    await page.locator('#index a', { hasText: 'visits' }).click();
    expect(await page.locator(':target h1').textContent()).toBe('visits');
  });

  test('estimates are marked', async () => {
    const numbers = Array.from({ length: 70_000 }, (_, n) => n);
    writeFileSync(join(folder, 'many.csv'), `n\n${numbers.join('\n')}\n`);
    const page = await open(join(folder, 'many.csv'), 800);
    expect(await page.locator('dl').innerText()).toMatch(/Distinct, estimated\s+~[\d,]+\s.*Median, estimated/s);
    expect(await page.locator('figcaption').textContent()).toMatch(/~[\d,]+ \(estimated\)/);
  });

  test('markup in the data stays text, also on a narrow screen', async () => {
    const markup = `"></title></style><b id='x'>&amp;${'w'.repeat(20)}`;
    const field = `"${markup.replaceAll('"', '""')}"`;
    writeFileSync(join(folder, 'markup.csv'), `${field},empty\n${`${field},\nplain,\n`.repeat(60)}`);
    const page = await open(join(folder, 'markup.csv'), 360);
    expect(await page.locator('b').count()).toBe(0);
    expect(await page.locator('article h2').first().textContent()).toBe(markup);
    expect(await page.locator('.label').first().getAttribute('title')).toBe(markup);
    expect(await page.locator('figure').count()).toBe(2);
  });
});
