import type { GraphShape } from '../../gpu-worker/storage/graph-file.js';
import { HalographError } from '../../graph/errors.js';
import type { Limits } from '../../proto/generated/v1.js';
import type { CoordinatorSettings } from '../settings.js';

export function limitsOf(settings: CoordinatorSettings): Limits {
  const { maxUpload, maxNodes, maxEdges, maxWidth, maxQueue } = settings;
  return {
    uploadBytes: maxUpload,
    nodes: maxNodes,
    arcs: maxEdges,
    width: maxWidth,
    queuedJobs: maxQueue,
  };
}

/** Clients call this too, to hear of a refusal before they upload anything. */
export function checkShape(limits: Limits, { nodes, arcs }: GraphShape, width: number): void {
  checkLimit('The graph', nodes, 'nodes', limits.nodes, '--max-nodes');
  checkLimit('The graph', arcs, 'arcs', limits.arcs, '--max-edges');
  checkLimit('A matrix of this job', width, 'columns', limits.width, '--max-width');
}

export function checkUploadSize(limits: Limits, bytes: number): void {
  checkLimit('An uploaded file', bytes, 'bytes', limits.uploadBytes, '--max-upload');
}

function checkLimit(what: string, size: number, unit: string, limit: number, flag: string): void {
  if (size <= limit) return;

  const [given, allowed] = [size, limit].map((count) => count.toLocaleString('en'));
  throw new HalographError(
    'exhausted',
    `${what} has ${given} ${unit}, and this cluster takes up to ${allowed}. ` +
      `Its operator can raise that with ${flag}.`,
  );
}
