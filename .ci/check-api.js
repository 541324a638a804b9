// Compares the built package's public API with the committed report, or with --update rewrites the report. Either way,
// it fails on an export without a doc comment and on `any` in a public type.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const REPORT = 'docs/api/report.md';
const { update } = parseArgs({ options: { update: { type: 'boolean' } } }).values;

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entryPoints = Object.entries(manifest.exports)
  .filter(([path]) => path !== './package.json')
  .map(([path, { types }]) => ({ name: manifest.name + path.slice(1), types }));

const program = ts.createProgram(
  entryPoints.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const faults = new Set();
/** Our top-level statements that users can see, exported or not. */
const reached = new Set();
/** What those take from other packages. */
const imports = new Set();

const pathOf = (node) => relative('.', node.getSourceFile().fileName).replaceAll('\\', '/');
const isOurs = (node) => pathOf(node).startsWith('dist/');
const sourceOf = (node) => pathOf(node).replace(/^dist(.*)\.d\.ts$/, 'lib$1.ts');
const nameOf = (statement) => (statement.name ?? statement.declarationList.declarations[0].name).text;
const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const statementOf = (node) => ts.findAncestor(node, ({ parent }) => parent && ts.isSourceFile(parent));
const statementsOf = (symbol) => (targetOf(symbol).declarations ?? []).filter(isOurs).map(statementOf).filter(Boolean);

function reach(statement) {
  if (reached.has(statement)) return;
  reached.add(statement);
  ts.forEachChild(statement, function visit(node) {
    if (node.kind === ts.SyntaxKind.AnyKeyword) faults.add(`${sourceOf(node)}: ${nameOf(statement)} has the type any.`);
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) {
      statementsOf(symbol).forEach(reach);
      noteImport(symbol);
    }
    ts.forEachChild(node, visit);
  });
}

function noteImport({ declarations: [declaration] = [] }) {
  const from = ts.findAncestor(declaration, ts.isImportDeclaration)?.moduleSpecifier.text;
  if (!from || from.startsWith('.')) return;
  const binding = declaration.getText().replace(/^type /, '');
  imports.add(`import type ${ts.isImportSpecifier(declaration) ? `{ ${binding} }` : binding} from '${from}';`);
}

/** Without comments or paths, so that neither rewording nor moving a declaration changes the report. */
function print(statement) {
  return printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^export /, '')
    .replace(/import\(["']\.[^)]*\)\./g, '');
}

const exported = new Set();

function describeExport(symbol) {
  const statements = statementsOf(symbol);
  const target = targetOf(symbol);
  if (target.getDocumentationComment(checker).length === 0) {
    faults.add(`${sourceOf(statements[0] ?? symbol.declarations[0])}: ${symbol.name} has no doc comment.`);
  }
  for (const statement of statements) {
    exported.add(statement);
    reach(statement);
  }
  const isTypeOnly = target.flags & ts.SymbolFlags.Value && symbol.declarations.some(ts.isTypeOnlyExportDeclaration);
  if (statements.length > 0 && symbol.name === target.name && !isTypeOnly) {
    return statements.map((statement) => `export ${print(statement)}`).join('\n');
  }
  const clause = `export ${isTypeOnly ? 'type ' : ''}{ ${target.name} as ${symbol.name} };`;
  return [...statements.map(print), clause].join('\n');
}

const byText = new Intl.Collator('en').compare;
const section = (title, blocks) => `## ${title}\n\n\`\`\`ts\n${blocks.join('\n\n')}\n\`\`\``;

const sections = entryPoints.map(({ name, types }) => {
  const file = program.getSourceFile(types);
  if (!file) throw new Error(`${types} is missing. Run: npm run build`);
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(file));
  return section(name, symbols.toSorted((a, b) => byText(a.name, b.name)).map(describeExport));
});

// `declare global` and `declare module` change the user's types without being exported.
for (const file of program.getSourceFiles().filter(isOurs)) {
  file.statements.filter((node) => ts.isModuleDeclaration(node) && ts.isAmbientModule(node)).forEach(reach);
}
const unexported = [...reached]
  .filter((statement) => !exported.has(statement))
  .map((statement) => ({ name: nameOf(statement), text: print(statement) }))
  .toSorted((a, b) => byText(a.name, b.name) || byText(a.text, b.text))
  .map(({ text }) => text);

const report = await format(
  [
    '# Public API',
    'Written by `npm run check:api -- --update`. CI fails when the package differs from it.',
    ...sections,
    section('Not exported, but part of those types', unexported),
    section('Types of other packages', [[...imports].toSorted(byText).join('\n')]),
  ].join('\n\n'),
  { ...(await resolveConfig(REPORT)), filepath: REPORT },
);

if (update) writeFileSync(REPORT, report);
else if (readFileSync(REPORT, 'utf8') !== report) {
  spawnSync('diff', ['-u', REPORT, '-'], { input: report, stdio: ['pipe', 'inherit', 'inherit'] });
  faults.add(`The API differs from ${REPORT}. If that is meant, run: npm run check:api -- --update`);
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.size > 0 ? 1 : 0;
