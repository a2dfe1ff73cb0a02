/** Quotes text so that a shell reads it as one word, for commands that users are told to paste. */
export function shellWord(text: string): string {
  return /^[\w./:@%+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
