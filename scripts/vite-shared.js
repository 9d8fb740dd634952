// What the package build, the demo and the tests all need from Vite.
import { fileURLToPath } from 'node:url';
import { build } from 'vite';

/** The absolute path of a file, given its path from the project's root. */
export const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The package's entry points, by the name of their built file. */
export const entries = {
  index: fromRoot('src/index.ts'),
  tables: fromRoot('src/tables/index.ts'),
  study: fromRoot('src/study/index.ts'),
  testing: fromRoot('src/testing.ts'),
  node: fromRoot('src/node/index.ts'),
};

/** Resolves the package's own name to its source. */
export const alias = Object.entries(entries).map(([name, replacement]) => ({
  find: new RegExp(name === 'index' ? '^tacit-mpc$' : `^tacit-mpc/${name}$`),
  replacement,
}));

/** Bundles the worker into one classic script. */
export async function bundleWorker() {
  const [{ output }] = await build({
    configFile: false,
    publicDir: false,
    logLevel: 'warn',
    build: {
      write: false,
      target: 'es2022',
      lib: { entry: fromRoot('src/compute/worker.ts'), formats: ['iife'], name: 'TacitWorker' },
    },
  });
  return output[0].code;
}

/**
 * Serves the worker's script as a string. Carried inside the library, it starts in browsers and in
 * Node alike, whatever bundler or origin the library was loaded through.
 */
function workerSource() {
  const id = 'virtual:worker-source';
  return {
    name: 'worker-source',
    resolveId: (source) => (source === id ? `\0${id}` : null),
    load: async (source) =>
      source === `\0${id}` ? `export default ${JSON.stringify(await bundleWorker())};` : null,
  };
}

/** In browser builds, makes simple-peer an ES module that has small stand-ins for what it requires. */
function peerShims() {
  const names = 'getBrowserRTC, randombytes, stream, errCode, Buffer';
  const shims = `import { ${names} } from ${JSON.stringify(fromRoot('src/net/link/peer-shims.ts'))};`;
  return {
    name: 'peer-shims',
    enforce: 'pre',
    transform(code, id, { ssr } = {}) {
      if (ssr || !id.endsWith('/node_modules/simple-peer/index.js')) return null;
      const requires = /^const .* = require\(.*$/gm;
      if (code.match(requires)?.length !== 7) this.error('simple-peer has changed: see peerShims.');
      const body = code.replace(requires, '').replace('module.exports =', 'export default');
      return `${shims}\n${body}`;
    },
  };
}

/** What no bundler can tell is unused in a dependency: methods for media, streams and debugging. */
const UNUSED = {
  'simple-peer/index.js':
    'addStream addTrack replaceTrack removeTrack removeStream addTransceiver _requestMissingTransceivers _onTrack _write _onFinish _debug',
  '@msgpack/msgpack/dist.esm/Decoder.mjs':
    'appendBuffer decodeMulti decodeAsync decodeArrayStream decodeStream decodeMultiAsync',
};

/** In browser builds, empties those methods, and drops simple-peer's calls of `_debug`. */
function trimDependencies() {
  return {
    name: 'trim-dependencies',
    enforce: 'pre',
    transform(code, id, { ssr } = {}) {
      const file = Object.keys(UNUSED).find((name) => id.endsWith(`/node_modules/${name}`));
      if (ssr || !file) return null;
      const names = UNUSED[file].split(' ');
      // A method ends at the first brace that is indented as its name is.
      const method = `^( +)(async )?\\*?(${names.join('|')}) ?\\(.*\\) \\{\\n[^]*?^\\1\\}`;
      const methods = new RegExp(method, 'gm');
      if (code.match(methods)?.length !== names.length)
        this.error(`${file} has changed: see UNUSED.`);
      return code.replace(methods, '$3() {}').replaceAll('this._debug(', 'false && this._debug(');
    },
  };
}

/** The plugins that anything built from the library's source needs. */
export const plugins = () => [workerSource(), peerShims(), trimDependencies()];
