/** The dashboard's routes. Only the page itself, which holds no data, needs no token. */
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Registry } from 'prom-client';
import type { Security } from '../../gpu-worker/rpc/security.js';
import { pathBelow } from '../../gpu-worker/storage/keys.js';
import { quote } from '../../graph/errors.js';
import type { Job } from '../jobs/job.js';
import { PAGE_FILE } from '../results/report.js';
import type { CoordinatorParts } from '../rpc/parts.js';
import { Access } from './access.js';
import { composePage } from './page.js';
import { overviewOf, viewOf } from './views.js';
import { type Handler, Refusal, type Response, send } from './web-server.js';

const HTML = 'text/html; charset=utf-8';
const JOB_PATH = /^\/api\/jobs\/([^/]+)(\/cancel|\/result)?$/;

export function dashboardHandler(
  parts: CoordinatorParts,
  metrics: Registry,
  security: Security,
): Handler {
  const access = new Access(security);
  const sendJson = (response: Response, value: object): void =>
    send(response, 'application/json', JSON.stringify(value));

  const findJob = (id: string): Job => {
    const job = parts.jobs.find(id);
    if (job) return job;
    throw new Refusal(404, `There is no job ${quote(id)}. It may have been deleted, or expired.`);
  };
  const linkTo = (id: string, name: string): string =>
    `api/jobs/${id}/result?${new URLSearchParams({ name, pass: access.passFor(`${id}/${name}`) })}`;

  return async ({ pathname, searchParams }, request, response) => {
    const [, id, action = ''] = JOB_PATH.exec(pathname) ?? [];
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const route = `${method} ${id ? `/api/jobs/ID${action}` : pathname}`;
    const [name, pass] = [searchParams.get('name') ?? '', searchParams.get('pass')];

    if (route === 'GET /api/jobs/ID/result' && pass) access.checkPass(`${id}/${name}`, pass);
    else if (route !== 'GET /') access.check(request);

    switch (route) {
      case 'GET /':
        response.setHeader('content-security-policy', "frame-ancestors 'none'");
        return send(response, HTML, await composePage('dashboard'));
      case 'GET /metrics':
        return sendMetrics(response, metrics);
      case 'GET /api/overview':
        return sendJson(response, overviewOf(parts));
      case 'GET /api/jobs/ID':
        return sendJson(response, await viewOf(findJob(id), (result) => linkTo(id, result)));
      case 'GET /api/jobs/ID/result':
        return sendResult(response, findJob(id), name);
      case 'POST /api/jobs/ID/cancel':
        await parts.scheduler.cancel(findJob(id));
        return sendJson(response, {});
      default:
        throw new Refusal(404, 'There is nothing here. The dashboard is at /.');
    }
  };
}

export async function sendMetrics(response: Response, metrics: Registry): Promise<void> {
  send(response, metrics.contentType, await metrics.metrics());
}

async function sendResult(response: Response, job: Job, name: string): Promise<void> {
  const result = job.status.results.find((file) => file.name === name);
  if (!result) throw new Refusal(404, `Job ${job.id} has no result ${quote(name)}.`);

  const file = await open(pathBelow(job.resultFolder, name));
  const isPage = name === PAGE_FILE;
  const filename = basename(name).replace(/[^\w.-]/g, '_');
  response.writeHead(200, {
    'content-type': isPage ? HTML : 'application/octet-stream',
    'content-length': result.bytes,
    'content-disposition': `${isPage ? 'inline' : 'attachment'}; filename="${filename}"`,
    // A report gets an origin of its own, from which the dashboard's token is out of reach.
    ...(isPage && { 'content-security-policy': 'sandbox allow-scripts' }),
  });
  await pipeline(file.createReadStream({ highWaterMark: 1 << 20 }), response);
}
