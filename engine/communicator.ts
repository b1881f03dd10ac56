/** A run of bytes in the outbox. */
export interface Span {
  readonly start: number;
  readonly length: number;
}

/**
 * The one primitive that workers share: a synchronous all-to-all exchange of bytes. Every worker
 * makes the same exchanges in the same order, each as `outbox`, `post`, `collect`, with at most
 * one in flight. Halo exchange and all-reduce are built on it.
 *
 * Both boxes start on an 8-byte boundary, so they can be viewed as any typed array.
 */
export interface Communicator {
  readonly rank: number;
  readonly size: number;

  /** Reused space for the next exchange's outgoing bytes. Its contents are undefined. */
  outbox(bytes: number): Uint8Array;

  /**
   * Starts an exchange and returns at once, so that the caller can compute meanwhile.
   *
   * @param send - by rank, the bytes for that peer; spans may overlap
   * @param receive - by rank, how many bytes that peer sends. The own rank's entries are empty.
   */
  post(send: readonly Span[], receive: readonly number[]): void;

  /**
   * Blocks until the outbox is free and everything has arrived.
   *
   * @returns the received bytes, packed in rank order, valid until the next `post`
   */
  collect(): Uint8Array;
}

/** The communicator of a job with one worker. */
export const solitary: Communicator = {
  rank: 0,
  size: 1,
  outbox: (bytes) => new Uint8Array(bytes),
  post: () => {},
  collect: () => new Uint8Array(0),
};
