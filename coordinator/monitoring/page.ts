/** Makes one self-contained HTML file from a bundle of coordinator/pages. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';

const hashOf = (source: string): string =>
  `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/**
 * @param data - for the script to read. No text of the user's reaches the page in any other way.
 */
export async function composePage(name: 'dashboard' | 'report', data?: object): Promise<string> {
  const read = (file: string): Promise<string> =>
    readFile(new URL(`../pages/${file}`, import.meta.url), 'utf8');
  const [script, style] = await Promise.all([read(`${name}.js`), read(`${name}.css`)]);

  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    ...(name === 'dashboard' ? ["connect-src 'self'"] : []),
  ];
  // Without a "<", nothing in the data can end its element.
  const json = JSON.stringify(data ?? null).replaceAll('<', '\\u003c');

  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="content-security-policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Halograph</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
<div id="page"></div>
<script id="data" type="application/json">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}
