// Loaded ahead of a worker's own code: every exchange then ends before any row is computed.
import { isMainThread } from 'node:worker_threads';

if (!isMainThread) {
  const { Halo } = await import('../../dist/engine/halo.js');
  const { startExchange } = Halo.prototype;
  Halo.prototype.startExchange = function (...args) {
    const rows = startExchange.apply(this, args)();
    return () => rows;
  };
}
