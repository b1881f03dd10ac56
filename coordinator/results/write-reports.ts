import { join } from 'node:path';
import { writeAtomically } from '../../gpu-worker/storage/atomic-file.js';
import type { ResultFile } from '../../proto/generated/v1.js';
import type { Curve } from '../monitoring/curves.js';
import { composePage } from '../monitoring/page.js';
import type { Preview } from './preview.js';
import { PAGE_FILE, REPORT_FILE, type Report } from './report.js';

/** What the script of `report.html` is given. */
export interface ReportPage extends Preview {
  readonly name: string;
  readonly report: Report;
  readonly curves: readonly Curve[];
}

export async function writeReports(
  folder: string,
  page: ReportPage,
  durability: { readonly durable: boolean },
): Promise<ResultFile[]> {
  const write = async (name: string, text: string): Promise<ResultFile> => {
    await writeAtomically(join(folder, name), text, durability);
    return { name, bytes: Buffer.byteLength(text) };
  };
  return [
    await write(PAGE_FILE, await composePage('report', page)),
    await write(REPORT_FILE, `${JSON.stringify(page.report, null, 2)}\n`),
  ];
}
