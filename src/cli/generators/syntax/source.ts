import type TypeScript from 'typescript';

/** A file's text with its syntax tree. An edit splices the text, so comments, line ends and a BOM stay as they are. */
export class Source {
  readonly lineEnd: string;
  #tree: TypeScript.SourceFile | undefined;

  constructor(
    readonly ts: typeof TypeScript,
    readonly file: string,
    public text: string,
  ) {
    this.lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  }

  /** Nodes from before a splice are stale after it, except for their positions ahead of it. */
  get tree(): TypeScript.SourceFile {
    return (this.#tree ??= this.ts.createSourceFile(this.file, this.text, this.ts.ScriptTarget.Latest, true));
  }

  get isValid(): boolean {
    return !(this.tree as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length;
  }

  all<T extends TypeScript.Node>(test: (node: TypeScript.Node) => node is T): T[] {
    const found: T[] = [];
    const visit = (node: TypeScript.Node): void => {
      if (test(node)) found.push(node);
      node.forEachChild(visit);
    };
    visit(this.tree);
    return found;
  }

  /** The calls of a function as it is written, such as `Module` or `ViewsModule.forRoot`. */
  calls(callee: string): TypeScript.CallExpression[] {
    return this.all(this.ts.isCallExpression).filter((call) => call.expression.getText().replace(/\s/g, '') === callee);
  }

  /** The expression behind parentheses, type assertions, and the name of a constant of this file. */
  resolve(node: TypeScript.Node | undefined, followNames = true): TypeScript.Node | undefined {
    const { ts } = this;
    if (!node) return undefined;
    if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node) || ts.isSatisfiesExpression(node))
      return this.resolve(node.expression, followNames);
    if (!ts.isIdentifier(node) || !followNames) return node;
    const [only, rival] = this.all(ts.isVariableDeclaration).filter(({ name }) => name.getText() === node.text);
    return only && !rival && only.parent.flags & ts.NodeFlags.Const ? this.resolve(only.initializer, false) : node;
  }

  splice(start: number, end: number, text: string): void {
    this.text = this.text.slice(0, start) + text.replaceAll('\n', this.lineEnd) + this.text.slice(end);
    this.#tree = undefined;
  }

  insert(position: number, text: string): void {
    this.splice(position, position, text);
  }
}
