/** What `apoc.export.csv.all` writes: nodes and relationships as the rows of one table. */
import type { ReadContext } from '../input/context.js';
import type { DelimitedFile } from '../tables/delimited.js';
import type { GraphFile } from './graph-file.js';
import { PropertyGraph } from './property-graph.js';

const OWN_COLUMNS = ['_id', '_start', '_end'];

function ownColumns({ names }: DelimitedFile): number[] {
  return OWN_COLUMNS.map((own) => names.findIndex((name) => name.toLowerCase() === own));
}

export function isNeo4jExport(table: DelimitedFile): boolean {
  return ownColumns(table).every((column) => column >= 0);
}

export async function readNeo4jExport(
  table: DelimitedFile,
  context: ReadContext,
): Promise<GraphFile> {
  const { scanner, names, file } = table;
  const own = ownColumns(table);
  const graph = new PropertyGraph(file, context);

  await table.read(() => {
    while (table.nextRow()) {
      const [id, source, target] = own.map((column) => scanner.text(column));
      const attributes = new Map<string, string>();
      names.forEach((name, column) => {
        if (!own.includes(column) && !scanner.isEmpty(column))
          attributes.set(name, scanner.text(column));
      });

      if (source || target) graph.addEdge(scanner.place, { source, target, attributes });
      else graph.addNode(scanner.place, id, attributes);
    }
  });
  return graph.finish('Neo4j export', true);
}
