import { uniform } from '../../dist/graph/random.js';
import { range } from './matrices.js';

const WORDS = 'ash beech cedar elm fir hazel larch maple oak pine rowan yew'.split(' ');

/** Random trees of different words, each with the sentence that lists them depth first. */
export function treeCorpus(count, nodes, seed = 1) {
  const entries = range(count).map((id) => {
    const words = WORDS.toSorted(
      (a, b) => uniform(seed, id, WORDS.indexOf(a)) - uniform(seed, id, WORDS.indexOf(b)),
    );
    const parents = range(nodes).map((node) =>
      node === 0 ? -1 : Math.floor(node * uniform(seed, id, 100 + node)),
    );
    const childrenOf = (node) => range(nodes).filter((other) => parents[other] === node);

    const sentence = (node) => [words[node], ...childrenOf(node).map(sentence)].join(' ');
    const graph = (node) =>
      `(n${node} / ${words[node]}${childrenOf(node)
        .map((child, i) => ` :op${i + 1} ${graph(child)}`)
        .join('')})`;
    return `# ::id tree.${id}\n# ::snt ${sentence(0)}\n${graph(0)}\n`;
  });
  return entries.join('\n');
}
