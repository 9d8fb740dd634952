import { type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { Server as TlsServer } from 'node:https';
import { isIPv6, type AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { InputError, TacitError } from '../errors.js';
import { checkOptions, flagOption } from '../options.js';
import { listen, stopServer } from './listen.js';
import { LIMIT_NAMES, readLimits, type RelayLimits } from './relay-limits.js';
import { RelayRooms } from './relay-rooms.js';

export type { RelayLimits };

/** Options of {@link startRelay}. */
export interface RelayOptions extends RelayLimits {
  /** Defaults to 8787. With 0, a free port is chosen. */
  port?: number;
  /** The address to listen on. Defaults to `127.0.0.1`, which other machines cannot reach. */
  host?: string;
  /** Paths of the PEM files with which to serve `wss://`. */
  tls?: { keyFile: string; certFile: string };
  /** An HTTP or HTTPS server of yours to serve from, instead of `port`, `host` and `tls`. */
  server?: Server;
  /** The only path to serve, such as `/relay`. Defaults to every path. */
  path?: string;
  /** Whether it carries the links of parties that cannot connect directly. Defaults to true. */
  links?: boolean;
  /** Takes a client's address from `X-Forwarded-For`. Set it only behind a proxy that writes that. */
  trustProxy?: boolean;
}

/** A running relay. */
export interface Relay {
  /** Its address, for `createInvite`. On a server of yours, read it once that is listening. */
  readonly url: string;
  /** How many rooms it holds now. */
  readonly rooms: number;
  /** Drops every connection and stops. A server of yours keeps running. */
  close(): Promise<void>;
}

const describe: RequestListener = (_request, response) => {
  response.writeHead(200, { 'content-type': 'text/plain' }).end('This is a Tacit relay.\n');
};

function addressOf(server: Server, path = ''): string {
  const bound = server.address();
  if (typeof bound !== 'object' || !bound) {
    throw new TacitError(
      'not_listening',
      'The relay has no address until its server is on a port.',
    );
  }
  const { address, port }: AddressInfo = bound;
  const host = isIPv6(address) ? `[${address}]` : address;
  return `${server instanceof TlsServer ? 'wss' : 'ws'}://${host}:${port}${path}`;
}

/**
 * Starts a relay. It passes messages among the parties of each room so that they can connect, and
 * carries the links of those that cannot connect directly. It can read neither.
 */
export async function startRelay(options: RelayOptions = {}): Promise<Relay> {
  checkOptions(options, [
    'port',
    'host',
    'tls',
    'server',
    'path',
    'links',
    'trustProxy',
    ...LIMIT_NAMES,
  ]);
  const { path, server: given, port = 8787, host, tls, links = true, trustProxy = false } = options;
  if (given && (options.port ?? options.host ?? options.tls) !== undefined) {
    const message = 'With the option "server", leave out "port", "host" and "tls".';
    throw new InputError('invalid_option', message);
  }
  if (path !== undefined && !/^\/[^?#\s]*$/.test(path)) {
    throw new InputError('invalid_option', 'The option "path" must look like "/relay".');
  }
  const rooms = new RelayRooms({
    ...readLimits(options),
    links: flagOption('links', links),
    trustProxy: flagOption('trustProxy', trustProxy),
  });
  const server = given ?? (await listen('The relay', { port, host, tls }, describe));
  const url = given ? undefined : addressOf(server, path);

  const onUpgrade = (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    const [requested, query] = (request.url ?? '').split('?');
    if (path === undefined || requested === path) {
      rooms.accept(request, socket, head, new URLSearchParams(query));
    } else if (server.listenerCount('upgrade') === 1) socket.destroy();
  };
  server.on('upgrade', onUpgrade);
  return {
    get url() {
      return url ?? addressOf(server, path);
    },
    get rooms() {
      return rooms.size;
    },
    async close() {
      server.off('upgrade', onUpgrade);
      rooms.close();
      if (!given) await stopServer(server);
    },
  };
}
