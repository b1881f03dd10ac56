import { optionalText, type Values } from '../../gpu-worker/setting.js';

export const MONITORING_SETTINGS = {
  dashboard: {
    ...optionalText('ADDRESS', 'Where to serve the dashboard, or "off"'),
    shownDefault: 'two ports above --listen',
  },
  metrics: optionalText('ADDRESS', 'Where to serve Prometheus metrics with no token or TLS'),
};

export type MonitoringSettings = Values<typeof MONITORING_SETTINGS>;
