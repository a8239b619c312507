// Bound now, since `reserveOutput` replaces the method.
const writeOutput = process.stdout.write.bind(process.stdout);

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const CONTROLS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** One line on which control characters are spelled out, so that it cannot move the cursor or forge a row. */
export function printable(text: string): string {
  return text.replace(CONTROLS, escape);
}

function printableLines(text: string): string {
  return `${text.replaceAll('\t', '  ').split(/\r?\n/).map(printable).join('\n')}\n`;
}

/** Writes a command's result to standard output. */
export function print(text = ''): void {
  writeOutput(printableLines(text));
}

/** Writes progress or a warning to standard error. */
export function warn(text: string): void {
  process.stderr.write(printableLines(text));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item), 2));
}

export function printTable(headings: readonly string[], rows: readonly (readonly unknown[])[]): void {
  const cells = [headings, ...rows].map((row) => row.map((cell) => printable(String(cell ?? ''))));
  const widths = headings.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  for (const row of cells) {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    print(padded.join('  ').trimEnd());
  }
}

/** Sends what the application prints to standard error from now on, so that standard output holds only the result. */
export function reserveOutput(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Calls back once a slow reader has taken all of the output. */
export function afterOutput(callback: () => void): void {
  writeOutput('', callback);
}
