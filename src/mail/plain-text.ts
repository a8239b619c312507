/** The text of an HTML mail, with each link after its label. */
export async function plainText(html: string): Promise<string> {
  const { convert } = await import('html-to-text');
  const line = { leadingLineBreaks: 1, trailingLineBreaks: 1 };
  return convert(html, {
    // A wrapped line or a bracket would break a link.
    wordwrap: false,
    limits: { maxDepth: 200 },
    selectors: [
      { selector: 'a', options: { linkBrackets: ['', ' '], hideLinkHrefIfSameAsText: true } },
      ...['img', 'head', 'title'].map((selector) => ({ selector, format: 'skip' })),
      // Mails use tables for layout.
      ...['td', 'th'].map((selector) => ({ selector, format: 'block', options: line })),
      ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
    ],
  })
    .replace(/(?<! ) +$/gm, '')
    .trim();
}
