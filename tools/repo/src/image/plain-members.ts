import ts from "typescript";

let classCount = 0;

/**
 * Renames each `#member` to a plain name that no other class has. Until V8 has optimised a function, a private member
 * costs it about twice what a plain one does, and a remux spends much of its time in that state.
 */
export function withPlainMembers(code: string): string {
  let result = "";
  let copied = 0;
  const visit = (node: ts.Node, outer: ReadonlyMap<string, string>): void => {
    let names = outer;
    if (ts.isClassLike(node)) {
      const suffix = (classCount++).toString(36);
      const own = node.members.flatMap(({ name }) => (name && ts.isPrivateIdentifier(name) ? [name.text] : []));
      names = new Map([...outer, ...own.map((name) => [name, `${name.slice(1)}$${suffix}`] as const)]);
    } else if (ts.isPrivateIdentifier(node)) {
      if (ts.isBinaryExpression(node.parent)) throw new Error(`\`${node.text} in\` has no plain form`);
      result += code.slice(copied, node.getStart()) + names.get(node.text)!;
      copied = node.end;
    }
    node.forEachChild((child) => visit(child, names));
  };
  visit(ts.createSourceFile("chunk.js", code, ts.ScriptTarget.Latest, true), new Map());
  return result + code.slice(copied);
}
