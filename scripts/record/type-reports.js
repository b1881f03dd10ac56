import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const ROOT = join(import.meta.dirname, '..', '..');

export const ENTRY_POINTS = {
  halograph: 'client-sdk/index.d.ts',
  method: 'methods/custom/index.d.ts',
};

const TYPES = join(ROOT, 'build', 'types');

/**
 * The methods' types would bring the whole engine into the report. The reference has their options.
 */
function copyTypes() {
  cpSync(join(ROOT, 'dist'), TYPES, { recursive: true, filter: (path) => !path.endsWith('.js') });
  writeFileSync(
    join(TYPES, 'methods', 'registry.d.ts'),
    'export type BuiltInMethod = { name: string; options: unknown };',
  );
}

/** @returns whether the report in test/promises was already that of this entry point's types */
export function reportTypes(entry, { update }) {
  copyTypes();
  const file = join(TYPES, ENTRY_POINTS[entry]);
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
  };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: file,
      compiler: { overrideTsconfig: { compilerOptions, files: [file] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: entry,
        reportFolder: join(ROOT, 'test', 'promises'),
        reportTempFolder: join(ROOT, 'build'),
      },
    },
  });
  const messageCallback = (message) => {
    message.handled = message.logLevel !== 'error';
  };
  return !Extractor.invoke(config, { localBuild: update, messageCallback }).apiReportChanged;
}
