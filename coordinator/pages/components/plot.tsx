import * as charts from 'chart.js';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

const { Chart } = charts;
Chart.register(
  charts.LineController,
  charts.ScatterController,
  charts.LineElement,
  charts.PointElement,
  charts.LinearScale,
  charts.LogarithmicScale,
  charts.Tooltip,
);
Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = '#7a8496';
Chart.defaults.borderColor = 'rgba(128, 138, 158, 0.16)';
Chart.defaults.font.family = 'Inter, system-ui, sans-serif';
Chart.defaults.font.size = 11;

export type PlotConfig = charts.ChartConfiguration<'line' | 'scatter'>;

/** A chart that is updated in place whenever `config` is a new object. */
export function Plot({ config, label }: { config: PlotConfig; label: string }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const chart = useRef<charts.Chart<'line' | 'scatter'> | undefined>(undefined);

  useEffect(() => {
    if (chart.current) {
      chart.current.data = config.data;
      chart.current.options = config.options ?? {};
      chart.current.update();
    } else if (canvas.current) {
      chart.current = new Chart(canvas.current, config);
    }
  }, [config]);
  useEffect(() => () => chart.current?.destroy(), []);

  return (
    <div class={`plot ${config.type}`}>
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}
