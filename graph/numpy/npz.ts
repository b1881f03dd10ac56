import { buffer } from 'node:stream/consumers';
import type { Entry, ZipFile } from 'yauzl';
import { badInput, HalographError, quote } from '../errors.js';
import { type Input, readAll } from '../input/input.js';
import { checkExpansion } from '../input/limits.js';
import { listed } from '../tables/column-names.js';
import { NpyArray } from './npy-array.js';
import { isPickled } from './npy-header.js';

const STORE_PLAINLY = 'If it is genuine, save it again without compression';

/** A zip of `.npy` arrays. Members are unpacked only when asked for. */
export class NpzArchive {
  private constructor(
    readonly file: string,
    private readonly fileBytes: number,
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(input: Input): Promise<NpzArchive> {
    const { default: yauzl } = await import('yauzl');
    const bytes = await readAll(input);
    const entries = new Map<string, Entry>();

    const zip = await explained(
      input.name,
      new Promise<ZipFile>((resolve, reject) => {
        yauzl.fromBuffer(bytes, (error, opened) => {
          if (error) return reject(error);
          opened.on('entry', (entry: Entry) => {
            if (entry.fileName.endsWith('.npy')) entries.set(entry.fileName.slice(0, -4), entry);
          });
          opened.on('error', reject).on('end', () => resolve(opened));
        });
      }),
    );

    if (entries.size === 0) {
      throw badInput(
        `${input.name} is a zip archive without NumPy arrays. Unpack it, or if it is a ` +
          'spreadsheet save it as CSV.',
      );
    }
    return new NpzArchive(input.name, bytes.length, zip, entries);
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  async array(name: string): Promise<NpyArray> {
    return NpyArray.parse(this.placeOf(name), await this.unpack(name));
  }

  /** The first of these members that exists and is not pickled. */
  async firstArray(names: readonly string[], notes: string[]): Promise<NpyArray | undefined> {
    for (const name of names.filter((candidate) => this.has(candidate))) {
      const bytes = await this.unpack(name);
      if (!isPickled(this.placeOf(name), bytes)) return NpyArray.parse(this.placeOf(name), bytes);
      notes.push(`${this.placeOf(name)} is pickled and was skipped.`);
    }
    return undefined;
  }

  private placeOf(name: string): string {
    return `${this.file}, member ${quote(name)}`;
  }

  private async unpack(name: string): Promise<Buffer> {
    const entry = this.entries.get(name);
    if (!entry) {
      throw badInput(
        `${this.file} has no member ${quote(name)}, only ${listed(this.names)}. ` +
          'Save it with scipy.sparse.save_npz.',
      );
    }

    // yauzl stops a member that outgrows its declared size, so that size can be trusted. It is
    // set against the whole archive, since the weights of a real graph may all be 1.
    checkExpansion(this.placeOf(name), this.fileBytes, entry.uncompressedSize, STORE_PLAINLY);

    const unpacked = new Promise<Buffer>((resolve, reject) => {
      this.zip.openReadStream(entry, (error, stream) => {
        if (error) reject(error);
        else resolve(buffer(stream));
      });
    });
    const bytes = await explained(this.placeOf(name), unpacked);

    // yauzl leaves the checksum to its caller. Node has had the function since 20.15.
    const { crc32 } = await import('node:zlib');
    if (crc32 && crc32(bytes) !== entry.crc32) throw damaged(this.placeOf(name));
    return bytes;
  }
}

function damaged(place: string, cause?: unknown): HalographError {
  return badInput(`${place} is truncated or damaged zip data. Save or copy it again.`, cause);
}

function explained<T>(place: string, work: Promise<T>): Promise<T> {
  return work.catch((error) => {
    throw error instanceof HalographError ? error : damaged(place, error);
  });
}
