interface Version {
  /** One bit for each index. Dropped once every row has come. */
  bits?: Uint8Array;
  count: number;
  rows?: number;
}

/** Which rows of each version have been yielded. */
export class SeenRows {
  private readonly versions = new Map<number, Version>();

  /** @returns whether the row is new */
  add(versionNumber: number, index: number): boolean {
    const version = this.find(versionNumber);
    if (!version.bits) return false;

    const byte = index >>> 3;
    if (byte >= version.bits.length) {
      const larger = new Uint8Array(Math.max(byte + 1, 2 * version.bits.length));
      larger.set(version.bits);
      version.bits = larger;
    }

    const bit = 1 << (index & 7);
    if (version.bits[byte] & bit) return false;
    version.bits[byte] |= bit;
    if (++version.count === version.rows) version.bits = undefined;
    return true;
  }

  /** Once a version's size is known, its memory can go when it is whole. */
  expect(versionNumber: number, rows: number): void {
    const version = this.find(versionNumber);
    version.rows = rows;
    if (version.count === rows) version.bits = undefined;
  }

  count(versionNumber: number): number {
    return this.find(versionNumber).count;
  }

  private find(versionNumber: number): Version {
    let version = this.versions.get(versionNumber);
    if (!version) {
      version = { bits: new Uint8Array(0), count: 0 };
      this.versions.set(versionNumber, version);
    }
    return version;
  }
}
