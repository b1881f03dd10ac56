/** A standing coordinator's HTTP side. The embedded cluster has none, and never loads this. */
import { type Address, parseAddress } from '../../gpu-worker/rpc/address.js';
import { checkListening, type Security } from '../../gpu-worker/rpc/security.js';
import type { CoordinatorParts } from '../rpc/parts.js';
import { dashboardHandler, sendMetrics } from './dashboard.js';
import { createMetrics } from './metrics.js';
import type { MonitoringSettings } from './settings.js';
import { type Handler, Refusal, WebServer } from './web-server.js';

const DEFAULT_DASHBOARD_PORT = 7422;
const DEFAULT_METRICS_PORT = 7424;
/** The port between is left for a worker. */
const PORTS_ABOVE_RPC = 2;

export class Monitor {
  private readonly dashboard: WebServer;
  private readonly scraping: WebServer;

  /** Make it as soon as the coordinator has started, so that it counts every event. */
  constructor(
    parts: CoordinatorParts,
    private readonly security: Security,
  ) {
    const metrics = createMetrics(parts);
    const onlyMetrics: Handler = async ({ pathname }, _request, response) => {
      if (pathname !== '/metrics') throw new Refusal(404, 'Only /metrics is served here.');
      await sendMetrics(response, metrics);
    };

    const { log } = parts;
    this.dashboard = new WebServer(dashboardHandler(parts, metrics, security), log, security.tls);
    this.scraping = new WebServer(onlyMetrics, log);
  }

  /**
   * @param rpc - where the coordinator listens
   * @returns a line about each server
   */
  async start({ dashboard, metrics }: MonitoringSettings, rpc: string): Promise<string[]> {
    const lines: string[] = [];
    if (dashboard !== 'off') {
      const url = dashboard
        ? await this.serveDashboard(parseAddress(dashboard, DEFAULT_DASHBOARD_PORT))
        : await this.serveDashboardNear(parseAddress(rpc));
      lines.push(`Dashboard at ${url}/`);
    }
    if (metrics) {
      const address = parseAddress(metrics, DEFAULT_METRICS_PORT);
      lines.push(`Metrics at ${await this.scraping.listen(address, '--metrics')}/metrics`);
    }
    return lines;
  }

  close(): void {
    this.dashboard.close();
    this.scraping.close();
  }

  private serveDashboard(address: Address): Promise<string> {
    checkListening(address, this.security);
    return this.dashboard.listen(address, '--dashboard');
  }

  /** A port that nobody asked for is no reason to fail, so any free one is the second choice. */
  private serveDashboardNear({ host, port }: Address): Promise<string> {
    return this.serveDashboard({ host, port: port + PORTS_ABOVE_RPC }).catch(() =>
      this.serveDashboard({ host, port: 0 }),
    );
  }
}
