/** Cuts a condition at its plus signs, but not at that of a number such as `1e+3` or `=+2`. */
export function conditionParts(condition: string): string[] {
  return condition.split(/(?<!(?:[=:]|\.\.)(?:[-+]?[\d.]+[eE])?)\+|\+(?![\d.])/);
}
