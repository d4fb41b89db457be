// Bundles the page into dist/graphiql. Every start runs this, so a current bundle costs one hash.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

const source = dirname(fileURLToPath(import.meta.url));
const root = dirname(source);
const page = join(root, 'dist/graphiql/index.html');
const assets = join(root, 'dist/graphiql/assets');

const build = fingerprint();
if (!existsSync(page) || !readFileSync(page, 'utf8').includes(build)) {
  await bundle(join(assets, build));
  // The page comes last, so an interrupted build is never taken for a current one.
  const template = readFileSync(join(source, 'index.html'), 'utf8');
  writeFileSync(page, template.replaceAll('%BUILD%', build));
  for (const stale of readdirSync(assets).filter((name) => name !== build)) {
    rmSync(join(assets, stale), { recursive: true, force: true });
  }
}

/** Names the build after its inputs: this folder, and the packages both wanted and installed. */
function fingerprint() {
  const inputs = [
    ...readdirSync(source, { recursive: true }).map((name) => join(source, name)),
    join(root, 'package-lock.json'),
    join(root, 'node_modules/.package-lock.json'),
  ];
  const hash = createHash('sha256');
  for (const file of inputs.sort()) {
    if (statSync(file, { throwIfNoEntry: false })?.isFile()) hash.update(readFileSync(file));
  }
  return hash.digest('hex').slice(0, 16);
}

async function bundle(outdir) {
  const esbuild = await import('esbuild');
  const { metafile, outputFiles } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: {
      main: './graphiql/main.tsx',
      icon: './graphiql/icon.svg',
      'editor.worker': 'monaco-editor/editor/editor.worker.js',
      'json.worker': 'monaco-editor/languages/features/json/json.worker.js',
      'graphql.worker': 'monaco-graphql/esm/graphql.worker.js',
    },
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    metafile: true,
    write: false,
    loader: { '.svg': 'copy', '.ttf': 'file' },
    logLevel: 'warning',
  });
  mkdirSync(outdir, { recursive: true });
  writeFileSync(join(outdir, 'licenses.txt'), licenses(Object.keys(metafile.inputs)));
  for (const { path, contents } of outputFiles) {
    // Each lazy chunk gets a style sheet that nothing loads and that main.css already holds.
    if (path.endsWith('.css') && basename(path) !== 'main.css') continue;
    writeFileSync(path, contents);
    // Compressed once here, rather than by the server for every visitor.
    writeFileSync(`${path}.gz`, gzipSync(contents));
  }
}

/** The bundle redistributes other packages, so their licenses go with it. */
function licenses(inputs) {
  const folders = inputs.flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  return [...new Set(folders)]
    .map((folder) => join(root, folder))
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json')));
      const texts = readdirSync(folder)
        .filter((file) => /^(licen[cs]e|notice|third-?party-?notices)/i.test(file))
        .map((file) => readFileSync(join(folder, file), 'utf8').trim());
      return [`==== ${name} ${version} (${license})`, ...texts].join('\n\n');
    })
    .sort()
    .join('\n\n');
}
