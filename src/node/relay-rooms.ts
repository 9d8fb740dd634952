import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import {
  ADMITTED,
  ADMITTED_WITH_LINKS,
  CloseCode,
  FIRST_RELAY_PROTOCOL,
  MAX_SIGNAL,
  RELAY_PROTOCOL,
} from '../net/link/relay-protocol.js';
import { ignore } from '../wait.js';
import { clientAddress } from './relay-address.js';
import { Bucket, type Limits } from './relay-limits.js';
import { LinkEnd } from './relay-links.js';

/** Nine parties, with room for some who reconnect or are about to be turned away. */
const MAX_CLIENTS = 32;
/** Both ends of the 36 links among nine parties, and of those that replace them. */
const MAX_ROOM_LINKS = 160;
/** Bytes that may wait for a client that does not read. */
const MAX_BACKLOG = 2 ** 20;
const BURST_SECONDS = 5;
/** Keep-alives come once a second, whatever the limit on messages is. */
const LEAST_KEEPALIVE_RATE = 5;

/** What one room or one address holds, and its allowance of bytes. */
interface Account {
  readonly clients: Set<WebSocket>;
  readonly links: Set<WebSocket>;
  readonly bytes: Bucket;
  expiry?: NodeJS.Timeout;
}

/** Accounts by name, each kept while it holds a connection. */
class Accounts extends Map<string, Account> {
  /** With `lasting`, also until its allowance is whole again, so that reconnecting gains nothing. */
  constructor(readonly lasting = false) {
    super();
  }

  /** Enters a connection, and returns the account and the means to take the connection out. */
  enter(name: string, kind: 'clients' | 'links', socket: WebSocket, rate: number) {
    const account = this.get(name) ?? {
      clients: new Set(),
      links: new Set(),
      bytes: new Bucket(rate),
    };
    this.set(name, account);
    account[kind].add(socket);
    const leave = () => {
      if (account[kind].delete(socket)) this.#forget(name, account);
    };
    socket.on('close', leave);
    return { ...account, leave };
  }

  #forget(name: string, account: Account): void {
    clearTimeout(account.expiry);
    if (account.clients.size + account.links.size > 0) return;
    const wait = this.lasting ? account.bytes.untilFull() : 0;
    if (wait > 0)
      account.expiry = setTimeout(() => {
        this.#forget(name, account);
      }, wait).unref();
    else this.delete(name);
  }
}

const isId = (text: string | null): text is string => /^[0-9a-f]{64}$/.test(text ?? '');

function socketServer(maxPayload: number, protocols: string[], autoPong: boolean) {
  const handleProtocols = (offered: Set<string>) =>
    protocols.find((it) => offered.has(it)) ?? false;
  const options = { noServer: true, closeTimeout: 2000, maxPayload, autoPong, handleProtocols };
  // Each piece of an unfinished message is an object of its own, far larger than its bytes.
  const pieces = { maxFragments: 256, maxBufferedChunks: 1024 };
  return new WebSocketServer({ ...options, ...pieces });
}

/** What a relay does, apart from where it listens. */
export interface RelaySettings extends Limits {
  readonly links: boolean;
  readonly trustProxy: boolean;
}

/** The relay's connections, by topic: each party's own for signaling, and the ends of links. */
export class RelayRooms {
  readonly #settings: RelaySettings;
  readonly #rooms = new Accounts();
  readonly #addresses = new Accounts(true);
  /** The first end of each link, by topic and id. */
  readonly #links = new Map<string, LinkEnd>();
  readonly #clientServer: WebSocketServer;
  readonly #linkServer = socketServer(MAX_SIGNAL, [RELAY_PROTOCOL], false);
  #linkEnds = 0;

  constructor(settings: RelaySettings) {
    this.#settings = settings;
    const protocols = [RELAY_PROTOCOL, FIRST_RELAY_PROTOCOL];
    this.#clientServer = socketServer(settings.maxMessageSize, protocols, true);
  }

  get size(): number {
    return this.#rooms.size;
  }

  /** Completes a WebSocket handshake. Refusals come after it, since browsers hide HTTP errors. */
  accept(request: IncomingMessage, socket: Duplex, head: Buffer, query: URLSearchParams): void {
    const [topic, link] = [query.get('topic'), query.get('link')];
    const address = clientAddress(request, this.#settings.trustProxy);
    const server = isId(link) ? this.#linkServer : this.#clientServer;
    server.handleUpgrade(request, socket, head, (client) => {
      client.on('error', ignore);
      if (!client.protocol || !isId(topic)) {
        client.close(CloseCode.badRequest);
        return;
      }
      const refusal = this.#refusal(topic, address, isId(link));
      if (refusal) client.close(refusal);
      else if (isId(link)) this.#admitLink(client, topic, address, link);
      else this.#admitClient(client, topic, address);
    });
  }

  close(): void {
    for (const server of [this.#clientServer, this.#linkServer]) {
      for (const client of server.clients) client.terminate();
      server.close();
    }
  }

  #refusal(topic: string, address: string, isLink: boolean): number | undefined {
    const { links, maxRooms, maxLinks, maxAddressLinks, maxAddressClients } = this.#settings;
    const [room, sender] = [this.#rooms.get(topic), this.#addresses.get(address)];
    const [kind, perRoom, perAddress] = isLink
      ? (['links', MAX_ROOM_LINKS, maxAddressLinks] as const)
      : (['clients', MAX_CLIENTS, maxAddressClients] as const);
    if (isLink && !links) return CloseCode.noLinks;
    if (isLink && this.#linkEnds >= maxLinks) return CloseCode.tooManyLinks;
    if (!room && this.#rooms.size >= maxRooms) return CloseCode.tooManyRooms;
    if (room && room[kind].size >= perRoom) return CloseCode.tooManyClients;
    if (sender && sender[kind].size >= perAddress) return CloseCode.tooManyFromAddress;
    return undefined;
  }

  #enter(kind: 'clients' | 'links', socket: WebSocket, topic: string, address: string) {
    const { maxRoomRate, maxAddressRate } = this.#settings;
    const room = this.#rooms.enter(topic, kind, socket, maxRoomRate);
    return { room, sender: this.#addresses.enter(address, kind, socket, maxAddressRate) };
  }

  #admitLink(socket: WebSocket, topic: string, address: string, id: string): void {
    const { maxLinkRate, idleTimeout } = this.#settings;
    const { room, sender } = this.#enter('links', socket, topic, address);
    const end = new LinkEnd(
      socket,
      [new Bucket(maxLinkRate), room.bytes, sender.bytes],
      idleTimeout,
    );
    const first = this.#links.get(topic + id);
    this.#linkEnds++;
    socket.on('close', () => {
      this.#linkEnds--;
      if (!first) this.#links.delete(topic + id);
    });
    if (!first) this.#links.set(topic + id, end);
    else if (!first.join(end)) socket.close(CloseCode.badRequest);
  }

  #admitClient(client: WebSocket, topic: string, address: string): void {
    const { maxMessageRate, idleTimeout, links } = this.#settings;
    const { room, sender } = this.#enter('clients', client, topic, address);
    const { clients } = room;
    const current = client.protocol === RELAY_PROTOCOL;
    const expel = (code: number) => {
      if (!clients.has(client)) return;
      room.leave();
      sender.leave();
      client.close(code);
    };
    const idle = setTimeout(expel, idleTimeout, CloseCode.idle);
    const messages = new Bucket(maxMessageRate, BURST_SECONDS);
    const keepAlives = new Bucket(Math.max(maxMessageRate, LEAST_KEEPALIVE_RATE), BURST_SECONDS);
    const charge = (bucket: Bucket) => {
      if (bucket.take(1) > 0) expel(CloseCode.tooFast);
    };
    const deliver = (receiver: WebSocket, data: Buffer) => {
      if (receiver.bufferedAmount > MAX_BACKLOG) receiver.terminate();
      else receiver.send(data);
    };
    for (const event of ['ping', 'pong']) client.on(event, charge.bind(undefined, messages));
    client.on('close', () => {
      clearTimeout(idle);
    });
    client.on('message', (data: Buffer, isBinary) => {
      charge(data.length === 0 ? keepAlives : messages);
      if (!isBinary) expel(CloseCode.badRequest);
      if (!clients.has(client)) return;
      idle.refresh();
      if (data.length > 0) {
        for (const other of clients) if (other !== client) deliver(other, data);
      } else if (current) deliver(client, data);
    });
    client.send(current && links ? ADMITTED_WITH_LINKS : ADMITTED);
  }
}
