// A program that was written against a release keeps working.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { decodeStatus, encodeStatus } from '../../dist/gpu-worker/kafka/status-record.js';
import { decodeRow, rowEncoder } from '../../dist/gpu-worker/rows/codec.js';
import { methodReference, REFERENCE_PAGE } from '../../scripts/record/method-reference.js';
import { publicNames } from '../../scripts/record/names.js';
import { ENTRY_POINTS, reportTypes } from '../../scripts/record/type-reports.js';
import { ROOT } from '../support/pages.js';
import { scratchFolder } from '../support/result-files.js';
import { BUF, releases } from './releases.js';

const REMEDY = 'Run "npm run record", and check that the change breaks no program.';

for (const entry of Object.keys(ENTRY_POINTS)) {
  test(`the types of ${entry} are those in its report`, () =>
    assert.ok(reportTypes(entry, { update: false }), REMEDY));
}

test('the method reference is that of the declarations', () =>
  assert.ok(readFileSync(REFERENCE_PAGE, 'utf8') === methodReference(), REMEDY));

for (const [version, folder] of releases()) {
  test(`every export, flag, method and option of ${version} is still there`, () => {
    const today = publicNames();
    for (const line of readFileSync(join(folder, 'names.txt'), 'utf8').trim().split('\n')) {
      const [, place, names] = /^(.*?):(.*)$/.exec(line);
      assert.ok(today.has(place), `${place} is gone`);
      const lost = names.split(' ').filter((name) => name && !today.get(place).includes(name));
      assert.deepEqual(lost, [], place);
    }
  });

  test(`buf finds no break in the protocol since ${version}, and would find one`, () => {
    const breaking = (protocol) =>
      spawnSync(
        process.execPath,
        [BUF, 'breaking', protocol, '--against', join(folder, 'protocol.binpb')],
        { encoding: 'utf8' },
      );
    const { status, stdout, stderr } = breaking(join(ROOT, 'proto'));
    assert.equal(status, 0, stdout + stderr);

    const broken = scratchFolder();
    cpSync(join(ROOT, 'proto'), broken, { recursive: true });
    const file = join(broken, 'halograph', 'v1', 'result.proto');
    writeFileSync(file, readFileSync(file, 'utf8').replace('string node = 1;', ''));
    assert.match(breaking(broken).stdout, /"node".*was deleted/);
  });

  test(`the Kafka records of ${version} are read, and still written`, () => {
    const { row, encoded, status, encodedStatus } = JSON.parse(
      readFileSync(join(folder, 'kafka.json')),
    );
    const expected = { ...row, embedding: Float32Array.from(row.embedding) };
    const [protobuf, json] = encoded.map((text) => Buffer.from(text, 'base64'));
    for (const bytes of [protobuf, json]) assert.deepEqual(decodeRow(bytes), expected);
    assert.deepEqual(decodeStatus(Buffer.from(encodedStatus)), status);

    const { job, version: epoch, final, ...content } = expected;
    const written = rowEncoder('json', { job, version: epoch, final })(content);
    for (const [now, then] of [
      [written, json],
      [encodeStatus(status).value, encodedStatus],
    ]) {
      assert.deepEqual({ ...JSON.parse(now), ...JSON.parse(then) }, JSON.parse(now));
    }
  });
}
