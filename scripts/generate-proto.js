// Writes proto/generated/v1.ts from the .proto files: a type for each message and service, and the
// parsed descriptor, so that no process parses .proto text when it starts.
// With --check it writes nothing, and fails if the file is out of date.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';

const PROTO = fileURLToPath(new URL('../proto', import.meta.url));
const OUTPUT = join(PROTO, 'generated', 'v1.ts');
const SCALARS = { string: 'string', bool: 'boolean', bytes: 'Uint8Array' };

function valueType({ type, resolvedType }) {
  if (resolvedType instanceof protobuf.Enum) {
    return Object.keys(resolvedType.values)
      .map((name) => `'${name}'`)
      .join(' | ');
  }
  return resolvedType?.name ?? SCALARS[type] ?? 'number';
}

function fieldLine(field) {
  const type = valueType(field);
  if (field.map) return `${field.name}: Record<string, ${type}>;`;
  if (field.repeated) return `${field.name}: Array<${type}>;`;

  const mayBeAbsent = field.partOf || field.resolvedType instanceof protobuf.Type;
  return mayBeAbsent ? `${field.name}?: ${type} | null;` : `${field.name}: ${type};`;
}

function methodLine({ name, requestStream, responseStream, requestType, responseType }) {
  const kind = `'${requestStream ? 'stream' : 'one'}-${responseStream ? 'stream' : 'one'}'`;
  return `${name}: { kind: ${kind}; request: ${requestType}; response: ${responseType} };`;
}

const block = (name, lines) =>
  [`export interface ${name} {`, ...lines.map((line) => `  ${line}`), '}\n'].join('\n');

const root = new protobuf.Root();
root.resolvePath = (_origin, target) => join(PROTO, target);
const files = readdirSync(join(PROTO, 'halograph', 'v1')).sort();
root.loadSync(files.map((name) => `halograph/v1/${name}`)).resolveAll();

const members = root.lookup('halograph.v1').nestedArray;
const messages = members.filter((member) => member instanceof protobuf.Type);
const services = members.filter((member) => member instanceof protobuf.Service);

const source = [
  '// Written by `npm run proto` from proto/halograph/v1. Edit those files, not this one.\n',
  ...messages.map((type) => block(type.name, type.fieldsArray.map(fieldLine))),
  ...services.map(({ name, methodsArray }) => block(`${name}Rpc`, methodsArray.map(methodLine))),
  block(
    'Messages',
    messages.map(({ name }) => `${name}: ${name};`),
  ),
  block(
    'Services',
    services.map(({ name }) => `${name}: ${name}Rpc;`),
  ),
  'export const descriptors: Record<string, object> = {',
  ...members.map((member) => `  ${member.name}: ${JSON.stringify(member.toJSON())},`),
  '};\n',
].join('\n');

if (!process.argv.includes('--check')) {
  writeFileSync(OUTPUT, source);
} else if (readFileSync(OUTPUT, 'utf8') !== source) {
  console.error('proto/generated/v1.ts is out of date. Run `npm run proto`.');
  process.exit(1);
}
