/** Slips of the pen that YAML would read as something else without complaint. */
import { CST, isScalar, Lexer, visit, type Document, type Scalar } from 'yaml';

/** How deeply the text nests brackets, or `- - -` on one line. The parser recurses, so this is measured first. */
export function nestsBeyond(text: string, limit: number): boolean {
  let [brackets, dashes] = [0, 0];
  let inScalar = false;
  for (const token of new Lexer().lex(text)) {
    const type: string | null = inScalar ? null : CST.tokenType(token);
    inScalar = type === 'scalar';
    if (type === 'flow-map-start' || type === 'flow-seq-start') brackets++;
    else if (type === 'flow-map-end' || type === 'flow-seq-end') brackets = Math.max(brackets - 1, 0);
    else if (type === 'seq-item-ind' || type === 'explicit-key-ind') dashes++;
    else if (type === 'newline') dashes = 0;
    if (brackets > limit || dashes >= limit) return true;
  }
  return false;
}

export const COMMA_ADVICE = 'Write a number with no comma, as in 50000 or 0.3';

const isPlain = (node: unknown): node is Scalar.Parsed => isScalar(node) && node.type === 'PLAIN';

/** The dotted key of the value that these nodes lead to. */
function keyOf(ancestors: readonly unknown[]): string[] {
  return ancestors.flatMap((node) => {
    const key = (node as { key?: unknown }).key;
    return isScalar(key) ? [String(key.value)] : [];
  });
}

/**
 * Throws at a missing space or a comma in a number between brackets. It also makes each value that was left empty
 * undefined, so that it changes nothing, where an explicit null takes a setting back to its default.
 */
export function mendSlips(document: Document, text: string): void {
  const refuse = (key: readonly string[], problem: string): never => {
    throw new Error(`${key.length > 0 ? `in ${key.join('.')}, ` : ''}${problem}`);
  };
  /** The number that `node` is the tail of, if it follows digits and a comma with no space. */
  const splitNumber = ({ range: [start], source }: Scalar.Parsed): string | undefined => {
    const head = /[\d,]*\d,$/.exec(text.slice(Math.max(start - 20, 0), start))?.[0];
    return head !== undefined && /^\d/.test(source) ? head + source : undefined;
  };
  visit(document, {
    Map(_, map, ancestors) {
      map.items.forEach((pair, i) => {
        if (isPlain(pair.value) && pair.value.source === '') pair.value.value = undefined;
        if (!map.flow || pair.value !== null || !isPlain(pair.key)) return;
        const { source } = pair.key;
        const number = splitNumber(pair.key);
        if (number)
          refuse(keyOf([...ancestors, map.items[i - 1]]), `"${number}" is cut at its comma. ${COMMA_ADVICE}`);
        const [, name, value] = /^([^:=\s]+)[:=\s]+(.+)$/s.exec(source) ?? [];
        if (name !== undefined && !(name === 'scripted' && keyOf(ancestors).join() === 'teams'))
          refuse(
            keyOf(ancestors),
            `"${source}" is a key with no value. Write "${name}: ${value}", with a colon and a space`,
          );
        if (/^[\d.]+$/.test(source))
          refuse(keyOf(ancestors), `"${source}" is a key with no value. ${COMMA_ADVICE}`);
      });
    },
    Seq(_, list, ancestors) {
      // [64,64] is two numbers, but nobody writes 000 for nought.
      const tail =
        list.flow &&
        list.items.filter(isPlain).find((item) => /^0\d\d$/.test(item.source) && splitNumber(item));
      if (tail) refuse(keyOf(ancestors), `"${splitNumber(tail)}" is cut at its comma. ${COMMA_ADVICE}`);
    },
  });
}
