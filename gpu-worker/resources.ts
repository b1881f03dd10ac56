/** What this process may use, with the limits of its container taken into account. */
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

function numbersIn(path: string): number[] {
  try {
    return readFileSync(path, 'utf8').trim().split(' ').map(Number);
  } catch {
    return [];
  }
}

/** Node 20 counts the machine's cores even under a CPU quota, where more threads only stall. */
export function usableThreads(cgroup = '/sys/fs/cgroup'): number {
  const [quota, period] = [
    ...numbersIn(`${cgroup}/cpu.max`),
    ...numbersIn(`${cgroup}/cpu/cpu.cfs_quota_us`),
    ...numbersIn(`${cgroup}/cpu/cpu.cfs_period_us`),
  ];
  const allowed = quota > 0 && period > 0 ? Math.max(1, Math.floor(quota / period)) : Infinity;
  return Math.min(availableParallelism(), allowed);
}

export function usableMemoryBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** The most memory that this process has held since the gauge was made. */
export class PeakMemory {
  private readonly earlierPeak = lifetimePeak();
  private sampled = 0;

  /** Exact once the process has passed its earlier peak. Until then, the most seen by any call. */
  sample(): number {
    this.sampled = Math.max(this.sampled, process.memoryUsage.rss());
    const peak = lifetimePeak();
    return peak > this.earlierPeak ? peak : this.sampled;
  }
}

function lifetimePeak(): number {
  return 1024 * process.resourceUsage().maxRSS;
}
